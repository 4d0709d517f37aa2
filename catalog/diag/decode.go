package diag

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns a file in any form of Unicode as UTF-8 with LF line ends. Its error is a [List].
func Decode(file string, data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(data)
		if err != nil {
			return "", fault(Position{File: file}, "cannot decode the file: %v", err)
		}
		data = decoded
	}
	text := strings.ReplaceAll(strings.ReplaceAll(strings.TrimLeft(string(data), "\ufeff"), "\r\n", "\n"), "\r", "\n")
	for offset, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[offset:], "\ufffd") {
			return "", fault(At(file, text, offset), "byte 0x%02X is not UTF-8; save the file as UTF-8", text[offset])
		}
		if r < ' ' && r != '\n' && r != '\t' {
			return "", fault(At(file, text, offset), "the control character %U is not allowed", r)
		}
	}
	return text, nil
}

func fault(at Position, format string, args ...any) error {
	return List{{Position: at, Message: fmt.Sprintf(format, args...)}}
}

// wideEncoding tells UTF-16 and UTF-32 by the byte-order mark, or else by the zero bytes of a first
// ASCII character, as section 5.2 of YAML 1.2 does.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 4:
		return nil
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[0] == 0 || bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case data[1] == 0 || bytes.HasPrefix(data, []byte{0xFF, 0xFE}):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}
