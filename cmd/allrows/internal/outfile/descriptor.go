package outfile

import (
	"io"
	"os"
	"strings"
)

// A path such as /dev/stdout stands for a descriptor. The file behind it is the shell's, and may hold other output already.

// ownStream returns standard output or standard error, if the path leads to the same file.
func ownStream(path string) *os.File {
	info, err := os.Stat(path)
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, failed := stream.Stat(); err == nil && failed == nil && os.SameFile(info, open) {
			return stream
		}
	}
	return nil
}

func namesDescriptor(path string) bool {
	return strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/") || ownStream(path) != nil
}

type leftOpen struct{ io.Writer }

func (leftOpen) Close() error { return nil }

// Create is os.Create, but adds to what a descriptor has had so far.
func Create(path string) (io.WriteCloser, error) {
	if stream := ownStream(path); stream != nil {
		return leftOpen{stream}, nil
	}
	if info, err := os.Stat(path); namesDescriptor(path) || err == nil && !info.Mode().IsRegular() {
		return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	}
	return os.Create(path)
}
