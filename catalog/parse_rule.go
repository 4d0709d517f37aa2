package catalog

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/allrows/allrows/catalog/internal/yamltree"
)

type ruleSyntax struct {
	Body  atomsSyntax   `parser:"@@ '->'"`
	Heads []atomsSyntax `parser:"@@ ('|' @@)*"`
}

type atomsSyntax struct {
	Atoms []atomSyntax `parser:"@@ (',' @@)*"`
}

type atomSyntax struct {
	Relation string       `parser:"@(Word ('.' Word)?) '('"`
	Terms    []termSyntax `parser:"(@@ (',' @@)*)? ')'"`
}

type termSyntax struct {
	Column   string `parser:"@Word '='"`
	Variable string `parser:"( @Word"`
	Number   string `parser:"| @Number"`
	Quoted   string `parser:"| @Quoted )"`
}

var ruleParser = sync.OnceValue(func() *participle.Parser[ruleSyntax] {
	return participle.MustBuild[ruleSyntax](participle.Lexer(lexer.MustSimple([]lexer.SimpleRule{
		{Name: "space", Pattern: `\s+`},
		{Name: "Sign", Pattern: `->|[(),=|.]`},
		{Name: "Word", Pattern: `[\pL_][\pL\pN_]*(-[\pL\pN_]+)*`},
		{Name: "Number", Pattern: `-?\d+(\.\d+)?`},
		{Name: "Quoted", Pattern: `'([^']|'')*'|"([^"]|"")*"`},
	})))
})

func (r *reader) rule(n *node, c *Catalog) *Rule {
	if !r.is(n, yamltree.Scalar) {
		return nil
	}
	const longest = 64 << 10
	text := r.text(n)
	if len(text) > longest {
		r.fail(n, "the rule is longer than %d KiB, the limit", longest>>10)
	}
	if text == "" || len(text) > longest {
		return nil
	}
	syntax, err := ruleParser().ParseString("", text)
	if err != nil {
		where := ""
		if fault := participle.Error(nil); errors.As(err, &fault) && !hasVariable(n) {
			where = ", which ends too soon"
			if rest := text[min(fault.Position().Offset, len(text)):]; rest != "" {
				where = fmt.Sprintf(" from %.30q on", rest)
			}
		}
		r.fail(n, "cannot read the rule%s; write it as a(x=v), b(y=v) -> c(z=v)", where)
		return nil
	}
	rule := &Rule{Text: strings.Join(strings.Fields(n.Text), " "), At: n.At}
	variables := map[string]*Column{}
	rule.Body = r.atoms(n, syntax.Body, c, variables)
	for _, head := range syntax.Heads {
		rule.Heads = append(rule.Heads, r.atoms(n, head, c, variables))
	}
	return rule
}

func (r *reader) atoms(n *node, syntax atomsSyntax, c *Catalog, variables map[string]*Column) []Atom {
	var atoms []Atom
	for _, written := range syntax.Atoms {
		atom := Atom{Relation: r.relationNamed(n, written.Relation, c)}
		if atom.Relation == nil {
			continue
		}
		for _, term := range written.Terms {
			column := r.columnNamed(n, term.Column, atom.Relation)
			if slices.ContainsFunc(atom.Terms, func(t Term) bool { return t.Column == column }) {
				r.fail(n, "the column %q is given twice in one %s(...)", column.Name, atom.Relation.Name)
			} else if column != nil {
				atom.Terms = append(atom.Terms, r.term(n, term, column, variables))
			}
		}
		atoms = append(atoms, atom)
	}
	return atoms
}

func (r *reader) term(n *node, syntax termSyntax, column *Column, variables map[string]*Column) Term {
	if name := syntax.Variable; name != "" {
		switch word := strings.ToLower(name); {
		case column.Type == Bool && (word == "true" || word == "false"):
			r.fail(n, "a bare %s would be a variable; write '%[1]s' for the constant", word)
		case word == "null":
			r.fail(n, "a bare null would be a variable; a rule cannot speak of NULL")
		}
		if first := variables[name]; first != nil {
			r.checkComparable(n, first, column)
		} else {
			variables[name] = column
		}
		return Term{Column: column, Variable: name}
	}
	text := syntax.Number
	if quoted := syntax.Quoted; quoted != "" {
		quote := quoted[:1]
		text = strings.ReplaceAll(quoted[1:len(quoted)-1], quote+quote, quote)
	}
	constant, err := column.Type.Parse(text)
	if err != nil && column.Type != "" {
		r.invalid(n, string(column.Type), fmt.Errorf("column %q: %w", column.Name, err))
	}
	return Term{Column: column, Constant: constant}
}
