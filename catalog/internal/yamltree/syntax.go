package yamltree

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/allrows/allrows/catalog/diag"
)

var (
	syntaxLine    = regexp.MustCompile(`^line (\d+): `)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced$`)
)

// slips holds the usual causes of a syntax error, which the parser's own words do not name. The group is the place.
var slips = []struct {
	parserSays string
	pattern    *regexp.Regexp
	message    string
}{
	{"found character", regexp.MustCompile("(?m)^(```)"), "this is the fence of a Markdown block; remove it"},
	{"found ", regexp.MustCompile(`(?m)^ *(\t)`), "YAML is indented with spaces, and this is a tab"},
	{"", regexp.MustCompile(`(?m)^ *(?:-|[\w-]+:)?([\x{A0}\x{2000}-\x{200B}\x{202F}\x{3000}])`), "this is not a plain space, though it looks like one"},
	{
		"did not find expected ','", regexp.MustCompile(`(?m)^[^#\n]*?[{\[,](?:[^#\n]*?:)? *([^\s"'{}\[\],:][^"'{}\[\],:\n]*)\{`),
		`within braces or brackets, text that holds "{" needs quotes`,
	},
}

func syntaxFault(at diag.Position, text string, err error) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	if match := syntaxLine.FindStringSubmatch(message); match != nil {
		at.Line, _ = strconv.Atoi(match[1])
		message = message[len(match[0]):]
	}
	// The name is left out, as it may be a password that starts with a star.
	if match := unknownAnchor.FindStringSubmatch(message); match != nil {
		at = diag.At(at.File, text, max(strings.Index(text, "*"+match[1]), 0))
		return fault(at, `not valid YAML: this alias has no anchor before it; text that starts with "*" needs quotes`)
	}
	// The parser's line may be one off, either way.
	const most = 4096
	lines := strings.SplitAfterN(text, "\n", max(at.Line-1, 1))
	from := len(text) - len(lines[len(lines)-1])
	for _, slip := range slips {
		if match := slip.pattern.FindStringSubmatchIndex(text[from:min(from+most, len(text))]); match != nil && strings.HasPrefix(message, slip.parserSays) {
			if found := diag.At(at.File, text, from+match[2]); found.Line <= at.Line+1 {
				return fault(found, "not valid YAML: %s", slip.message)
			}
		}
	}
	return fault(at, "not valid YAML: %s", message)
}
