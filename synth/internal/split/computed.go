package split

import (
	"fmt"
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/core"
	"github.com/allrows/allrows/synth/internal/sqlparse"
)

// An equality that is not between two fields of one domain can still supply an input, once SQLite has worked
// out its other side. It enters the context as a made-up relation whose one method runs that SQL.

// addComputed handles "target = source", where source is a function of other fields or a json_each over them.
// Of several sources, the target equals one.
func (c *context) addComputed(target *expr, sources []*expr, targetIsLeft bool) {
	field, ok := fields(c.field).of(target)
	if !ok || slices.ContainsFunc(sources, func(source *expr) bool { return !source.rowwise() || !pins(field.Column, source, targetIsLeft) }) {
		return
	}
	var function *item
	var read, inputs []*column
	reads := slices.Clone(sources)
	for _, source := range sources {
		read = withColumns(read, source)
	}
	for _, col := range read {
		if col.item.function == "" {
			inputs = append(inputs, col)
		} else if function != col.item {
			if function != nil || !c.present[col.item] || len(sources) > 1 {
				return
			}
			function, reads = col.item, append(reads, col.item.args...)
		}
	}
	for _, arg := range reads[1:] {
		inputs = withColumns(inputs, arg)
	}
	lenient := len(sources) > 1 || slices.ContainsFunc(reads, func(e *expr) bool { return !e.strict() })
	var given []core.Field
	var selected []string
	names := inputNames(inputs)
	for _, col := range inputs {
		// NULL is never an input, so a NULL must not be able to give a match.
		plain, ok := c.condition(columnExpr(col))
		if !ok || plain.Fields[0].Table == field.Table || plain.Fields[0].Column.Nullable && lenient {
			return
		}
		given, selected = append(given, plain.Fields[0]), append(selected, names(columnExpr(col)))
	}
	from := "input"
	if function != nil {
		if slices.ContainsFunc(function.args, func(arg *expr) bool { return !arg.rowwise() }) {
			return
		}
		from += ", " + function.callSQL(names)
	}
	var selects, texts []string
	for _, source := range sources {
		selects = append(selects, fmt.Sprintf("SELECT %s FROM %s", strings.Join(append(slices.Clip(selected), source.sql(names)), ", "), from))
		texts = append(texts, source.text)
	}
	c.addMadeUp(&core.Computation{SQL: strings.Join(selects, " UNION ALL "), Text: strings.Join(texts, ", ")}, given, []core.Field{field})
}

// drivingItem returns the subquery in FROM that drives and is present, if e is a function of its columns alone.
func (c *context) drivingItem(e *expr) *item {
	columns := e.columns()
	if len(columns) == 0 || !e.rowwise() || slices.ContainsFunc(columns, func(col *column) bool { return col.item != columns[0].item }) {
		return nil
	}
	if it := columns[0].item; it.sub != nil && it.sub.drives && c.present[it] {
		return it
	}
	return nil
}

// addDrivingItems handles the equalities between fields and what a subquery in FROM that drives gives.
func (c *context) addDrivingItems(conditions []*expr, f focus) {
	var drivers []*item
	outputs, sources := map[*item][]core.Field{}, map[*item][]*expr{}
	for _, e := range conditions {
		for side := 0; e.is("=") && !e.byKeys && side < 2; side++ {
			field, ok := fields(c.field).of(e.kids[side])
			source := e.kids[1-side]
			if !ok || !pins(field.Column, source, side == 0) {
				continue
			}
			if source.column != nil {
				source = columnExpr(c.origin(source.column))
			}
			it := c.drivingItem(source)
			if it == nil || f.holds(it.sub) {
				continue
			}
			if outputs[it] == nil {
				drivers = append(drivers, it)
			}
			outputs[it], sources[it] = append(outputs[it], field), append(sources[it], source)
		}
	}
	for _, it := range drivers {
		sql := fmt.Sprintf("SELECT %s FROM %s", listSQL(sources[it], remainderName), it.sourceSQL())
		if known := c.ofDrivers[it]; known != nil {
			sql += " WHERE " + conjunctionSQL(known)
		}
		c.addMadeUp(&core.Computation{SQL: sql, Text: it.sub.text, Cores: it.sub.cores}, nil, outputs[it])
	}
}

// addDriver says that the targets, where not nil, equal the columns of some row of q.
func (c *context) addDriver(q *query, targets []*expr) {
	if !q.drives || len(targets) != len(q.blocks[0].results) {
		return
	}
	var outputs []core.Field
	var selected []string
	for i, target := range targets {
		if target == nil {
			continue
		}
		field, ok := fields(c.field).of(target)
		if ok && q.pins(field.Column, i) {
			outputs, selected = append(outputs, field), append(selected, resultName(i))
		}
	}
	if outputs != nil {
		sql := fmt.Sprintf("SELECT %s FROM (%s)", strings.Join(selected, ", "), q.sql())
		c.addMadeUp(&core.Computation{SQL: sql, Text: q.text, Cores: q.cores}, nil, outputs)
	}
}

func (q *query) pins(target *catalog.Column, index int) bool {
	return !slices.ContainsFunc(q.blocks, func(b *block) bool {
		if b.values != nil {
			return slices.ContainsFunc(b.values, func(row []*expr) bool { return index >= len(row) || !pins(target, row[index], true) })
		}
		return !pins(target, b.results[index].expr, true)
	})
}

// pins reports whether "target = source" holds only where target is source's value, converted to target's type.
// It does not where SQLite would convert the target instead (7 = '007'), or compare more loosely than the target does.
func pins(target *catalog.Column, source *expr, targetIsLeft bool) bool {
	if source.has(func(e *expr) bool { return e.kind == sqlparse.Collate || e.sub != nil }) {
		return false
	}
	if isNumeric(target.Type) {
		return true
	}
	if source.isTime() {
		return isTemporal(target.Type)
	}
	if source.kind == sqlparse.Cast && !namesText(source.op) {
		return false
	}
	if col := source.column; col != nil && col.item.sub != nil && !col.item.sub.pins(target, col.index) {
		return false
	} else if col != nil && col.declared() != nil && isNumeric(col.declared().Type) {
		return false
	}
	// Through a cast or a prefix operator, a column on the left still chooses the collation.
	for !targetIsLeft && source.column == nil && source.kind != sqlparse.Call && source.kind != sqlparse.Binary && (len(source.kids) == 1 || source.kind == sqlparse.Cast) {
		source = source.kids[0]
	}
	if col := source.column; !targetIsLeft && col != nil && col.item.function == "" {
		declared := col.declared()
		if declared == nil {
			return !source.isTime() && col.item.sub.showsNoColumn(col.index)
		}
		return declared.Domain == target.Domain || !declared.NoCase && !isTemporal(declared.Type)
	}
	return true
}

// showsNoColumn reports whether a result cannot have taken a collation from a column.
func (q *query) showsNoColumn(index int) bool {
	return !slices.ContainsFunc(q.blocks, func(b *block) bool {
		e := b.results[index].expr
		if b.values != nil {
			return q.correlated
		}
		return e.kind != sqlparse.Call && e.kind != sqlparse.Binary && e.literal == nil
	})
}

// namesText follows SQLite's rule for the affinity of a type's name.
func namesText(name string) bool {
	return !strings.Contains(name, "INT") && (strings.Contains(name, "CHAR") || strings.Contains(name, "CLOB") || strings.Contains(name, "TEXT"))
}

func isNumeric(t catalog.Type) bool {
	return t == catalog.Int || t == catalog.Float || t == catalog.Bool
}

func (c *context) addMadeUp(computation *core.Computation, inputs, outputs []core.Field) {
	relation := &catalog.Relation{Name: computation.Text}
	table := &core.Table{Alias: computation.Text, Relation: relation, Computed: computation}
	var atoms []core.Atom
	for i, field := range slices.Concat(inputs, outputs) {
		column := &catalog.Column{Domain: field.Column.Domain, Name: field.Column.Name, Index: i}
		relation.Columns = append(relation.Columns, column)
		atoms = append(atoms, core.Atom{Kind: core.Equal, Field: core.Field{Table: table, Column: column}, Other: field})
	}
	relation.Methods = []*catalog.Method{{Relation: relation, Inputs: relation.Columns[:len(inputs)], Returns: relation.Columns}}
	c.tables, c.clauses = append(c.tables, table), append(c.clauses, clause{atoms})
}
