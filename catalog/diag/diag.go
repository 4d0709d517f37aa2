// Package diag reads text that a person wrote, such as catalogs and SQL, and reports the faults in it.
package diag

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Position is a place in a file. Lines and columns count from 1, and columns count characters.
type Position struct {
	File   string
	Line   int
	Column int
}

// At returns the position of a byte offset in text.
func At(file, text string, offset int) Position {
	before := text[:min(offset, len(text))]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return Position{File: file, Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(line) + 1}
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Error is one fault.
type Error struct {
	Position
	Message string
	// Source is the offending line. Catalog errors leave it out, since a line may hold a secret.
	Source string
}

func (e Error) Error() string {
	text := Printable(e.String() + ": " + e.Message)
	if e.Source == "" {
		return text
	}
	const reach = 60
	line := []rune(strings.ReplaceAll(strings.TrimRight(e.Source, "\r"), "\t", " "))
	at := min(max(e.Column-1, 0), len(line))
	before := Printable(string(line[max(at-reach, 0):at]))
	after := Printable(string(line[at:min(at+reach, len(line))]))
	return fmt.Sprintf("%s\n  %s%s\n  %s^", text, before, after, strings.Repeat(" ", utf8.RuneCountInString(before)))
}

// List is every fault found in some input.
type List []Error

func (l List) Error() string {
	lines := make([]string, len(l))
	for i, e := range l {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// Err returns the faults in order of position and without repeats, or nil if there are none.
func (l List) Err() error {
	if len(l) == 0 {
		return nil
	}
	sorted := slices.Clone(l)
	slices.SortFunc(sorted, func(a, b Error) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Message, b.Message))
	})
	return slices.Compact(sorted)
}

// Unknown words the fault of a name that is not among the valid ones, with the nearest that is.
func Unknown(kind, name string, valid []string) string {
	const longestName, mostListed = 80, 12
	name = fmt.Sprintf("%.*s", longestName, name)
	message := fmt.Sprintf("unknown %s %q", kind, name)
	if len(valid) == 0 {
		return message
	}
	nearest, least := "", math.MaxInt
	for _, candidate := range valid {
		if distance := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(candidate[:min(len(candidate), 4*longestName)])); distance < least {
			nearest, least = candidate, distance
		}
	}
	if least > max(2, len(name)/2) && len(valid) <= mostListed {
		return fmt.Sprintf("%s; expected one of: %s", message, strings.Join(valid, ", "))
	}
	return fmt.Sprintf("%s; did you mean %q?", message, nearest)
}

// Printable escapes the characters by which text could steer a terminal.
func Printable(text string) string {
	steers := func(r rune) bool {
		return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
	}
	var out strings.Builder
	for _, r := range text {
		if steers(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
