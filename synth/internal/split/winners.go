package split

import (
	"slices"

	"github.com/allrows/allrows/catalog"
)

// pickWinnersFirst moves a query's inner-joined tables into a subquery with a LIMIT, where only their first rows in
// some order can matter. Its outer joins and subqueries then look up just those, and its methods may stop early.
func (r *resolver) pickWinnersFirst(q *query) {
	b := q.blocks[0]
	if len(q.blocks) > 1 || q.correlated || q.volatile || b.inOrder || b.distinct {
		return
	}
	inner := slices.DeleteFunc(slices.Clone(b.items), func(it *item) bool { return it.optional })
	ofInner := func(e *expr) bool {
		return e.rowwise() && !slices.ContainsFunc(e.columns(), func(c *column) bool { return !slices.Contains(inner, c.item) })
	}
	if len(inner) == 0 || slices.ContainsFunc(inner, func(it *item) bool { return it.table == nil }) ||
		slices.ContainsFunc(b.where, func(e *expr) bool { return !ofInner(e) }) {
		return
	}
	order, count := q.winners(len(inner) < len(b.items))
	if count < 0 || slices.ContainsFunc(order, func(o ordering) bool { return !ofInner(o.expr) || len(o.expr.columns()) == 0 }) {
		return
	}
	r.picksWinners = true
	r.nest(b, inner, &query{order: order, limit: literalExpr(catalog.IntValue(int64(count)), ""), text: "the first rows", firstItem: q.firstItem + 1})
}

// winners returns how many rows of the inner-joined tables can matter, and in which order, or else -1.
func (q *query) winners(hasOuterJoin bool) (order []ordering, count int) {
	b := q.blocks[0]
	var opaque []*expr // the aggregates and subqueries of the select list
	for _, res := range b.results {
		for e := range res.expr.all() {
			if e.impure || e.sub != nil {
				opaque = append(opaque, e)
			}
		}
	}
	if limit, skipped, ok := q.counts(); ok && b.plain() && (hasOuterJoin || opaque != nil) {
		for _, term := range q.order {
			order = append(order, ordering{b.meaning(term.expr), term.direction})
		}
		return order, limit + skipped
	}
	if !hasOuterJoin && len(opaque) == 1 && b.groupBy == nil && b.having == nil && q.order == nil {
		if extreme, ok := listedFirst(opaque[0]); ok {
			return []ordering{extreme}, 1
		}
	}
	return nil, -1
}

// listedFirst returns the order whose first row holds min() or max() of a column, if some method lists in that order.
func listedFirst(call *expr) (ordering, bool) {
	if !call.aggregate || call.op != "min" && call.op != "max" || len(call.kids) != 1 || call.kids[0].column == nil {
		return ordering{}, false
	}
	field, isField := call.kids[0].column.field()
	listed := isField && !field.Column.Nullable && slices.ContainsFunc(field.Table.Relation.Methods, func(m *catalog.Method) bool {
		return m.Order != nil && m.Order.Column == field.Column && m.Order.Descending == (call.op == "max")
	})
	return ordering{call.kids[0], map[string]string{"max": " DESC"}[call.op]}, listed
}

// nest makes sub of some of a block's items and its WHERE. The columns that the block's other expressions point to
// become those of the subquery, and the items get new ones.
func (r *resolver) nest(b *block, items []*item, sub *query) {
	inner := &block{query: sub, items: items, consumed: map[*expr]bool{}}
	shown := &item{number: r.count(0), block: b, name: items[0].name, sub: sub}
	moved := map[*column]*column{}
	for _, it := range items {
		it.block = inner
		for i, c := range it.columns {
			it.columns[i] = new(*c)
			moved[c] = it.columns[i]
		}
	}
	for _, e := range b.where {
		inner.where = append(inner.where, e.withColumnsOf(moved))
	}
	for i, term := range sub.order {
		sub.order[i].expr = term.expr.withColumnsOf(moved)
	}
	sub.blocks, b.where = []*block{inner}, nil
	b.items = append([]*item{shown}, slices.DeleteFunc(b.items, func(it *item) bool { return !it.optional })...)
	b.query.eachColumn(func(c *column) {
		if moved[c] != nil && c.item != shown {
			inner.results = append(inner.results, result{name: c.name, expr: columnExpr(moved[c])})
			c.item, c.index, shown.columns = shown, len(shown.columns), append(shown.columns, c)
		}
	})
	if inner.results == nil {
		inner.results = []result{{expr: literalExpr(catalog.IntValue(1), "1")}}
	}
}

// withColumnsOf copies an expression that has no subquery.
func (e *expr) withColumnsOf(moved map[*column]*column) *expr {
	copied := *e
	copied.column, copied.kids = moved[e.column], slices.Clone(e.kids)
	for i, kid := range copied.kids {
		copied.kids[i] = kid.withColumnsOf(moved)
	}
	return &copied
}
