package main

import (
	"io"
	"os"

	"golang.org/x/term"
)

func isTerminal(r io.Reader) bool {
	file, ok := r.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// terminalWidth returns 0 for anything but a terminal.
func terminalWidth(w io.Writer) int {
	const usualWidth = 80
	file, ok := w.(*os.File)
	if !ok || !isTerminal(file) {
		return 0
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width
	}
	return usualWidth
}

func understandsEscapes(w io.Writer) bool { return terminalWidth(w) > 0 && os.Getenv("TERM") != "dumb" }

func wantsColor(w io.Writer) bool { return understandsEscapes(w) && os.Getenv("NO_COLOR") == "" }
