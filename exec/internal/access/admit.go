package access

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/exec/internal/table"
	"github.com/allrows/allrows/exec/source"
)

var digestSeed = maphash.MakeSeed()

const checkPaging = "Check the method's paging in the catalog."

// admit adds a page to an access, unless it shows that the access cannot be trusted.
func (f *Fetcher) admit(e *entry, page source.Page) error {
	if err := e.noteTotal(page); err != nil {
		return err
	}
	rows, pageDigest, err := f.checkedRows(e, page)
	if err != nil {
		return err
	}
	if len(rows)+page.Skipped > 0 && e.digests[pageDigest] {
		return e.contradiction(fmt.Sprintf("%v sent the same rows again as page %d", e.Request, e.pages+1),
			"The service seems to ignore the request for the next page. "+checkPaging)
	}
	e.store.relation.mu.Lock()
	defer e.store.relation.mu.Unlock()
	span, err := e.store.rows.Append(rows)
	if err != nil {
		return err
	}
	before := e.counted
	for i, row := range rows {
		if err := f.admitRow(e, span.First+i, row, span); err != nil {
			return err
		}
	}
	if len(rows) > 0 && page.Skipped == 0 && e.counted == before {
		return e.contradiction(fmt.Sprintf("%v sent nothing new in page %d", e.Request, e.pages+1),
			"The service seems to go round in a circle. "+checkPaging)
	}
	e.received, e.skipped, e.pages = e.received+len(rows)+page.Skipped, e.skipped+page.Skipped, e.pages+1
	e.truncated, e.absent = e.truncated || page.Truncated, page.Absent
	return e.advance(page, pageDigest)
}

// numbered reports whether a page is found by its position, so that a change before it moves its rows.
func (e *entry) numbered() bool {
	paging := e.Method.Paging
	return paging == nil || paging.Style != "cursor" && paging.Style != "merge"
}

func (e *entry) noteTotal(page source.Page) error {
	// Some services count the rows of the page itself, and so report none past the end.
	if !page.HasTotal || e.pages > 0 && len(page.Rows)+page.Skipped == 0 && page.Total == 0 {
		return nil
	}
	if e.total >= 0 && page.Total != e.total && e.numbered() {
		return &shift{fmt.Sprintf("its total went from %d to %d", e.total, page.Total)}
	}
	e.total = max(e.total, page.Total)
	return nil
}

func (e *entry) advance(page source.Page, pageDigest uint64) error {
	paging := e.Method.Paging
	reachedTotal := paging != nil && (paging.Style == "page" || paging.Style == "offset") && e.counted+e.skipped == e.total
	// A page is saved once the keys allow no more rows. A mere at_most is not trusted so far, as the page would show it false.
	filled := e.full() && len(e.Method.Relation.Limits) == 0
	if page.Next == "" || reachedTotal || filled || e.Method.Bound > 0 && e.received >= e.Method.Bound {
		e.ended, e.asked, e.digests, e.seen, e.copies = true, nil, nil, table.Set{}, nil
		return nil
	}
	if e.asked == nil {
		e.asked, e.digests = map[string]bool{}, map[uint64]bool{}
	}
	if e.empties++; len(page.Rows)+page.Skipped > 0 {
		e.empties = 0
	}
	switch {
	case e.asked[page.Next]:
		return e.contradiction(fmt.Sprintf("%v names a page that it has sent already as the next after page %d", e.Request, e.pages), checkPaging)
	case e.empties >= mostEmptyPages:
		return e.contradiction(fmt.Sprintf("%v sent %d empty pages in a row, and still names a next one", e.Request, e.empties),
			checkPaging+" If the service always gives a cursor, set `more` or `short_page_is_last`.")
	}
	e.next, e.asked[page.Next], e.digests[pageDigest] = page.Next, true, true
	return nil
}

// checkedRows returns the rows with their digests appended, and a digest of the page that ignores their order.
func (f *Fetcher) checkedRows(e *entry, page source.Page) (rows []table.Row, pageDigest uint64, err error) {
	width := len(e.Columns)
	cells := make([]catalog.Value, 0, len(page.Rows)*(width+1))
	rows = make([]table.Row, len(page.Rows))
	for i, row := range page.Rows {
		if len(row) != width {
			return nil, 0, fmt.Errorf("the source gave %v a row of %d values for %d columns", e.Method, len(row), width)
		}
		if err := f.checkRow(e, row); err != nil {
			return nil, 0, err
		}
		var digest uint64
		if i < len(page.Digests) {
			digest = page.Digests[i]
		} else {
			digest = maphash.String(digestSeed, rowKey(row))
		}
		cells = append(append(cells, row...), catalog.IntValue(int64(digest)))
		rows[i], pageDigest = cells[len(cells)-width-1:], pageDigest+digest
	}
	for _, digest := range page.Digests[min(len(rows), len(page.Digests)):] {
		pageDigest += digest
	}
	return rows, pageDigest, nil
}

// admitRow adds the n-th row of the store to the access, unless the access has it already. Page is where its page lies.
func (f *Fetcher) admitRow(e *entry, n int, row table.Row, page table.Span) error {
	earlier, sameDigest, err := e.findEarlier(n, row)
	if err != nil {
		return err
	}
	moved := earlier >= 0 && earlier < page.First && e.numbered()
	switch keyed := e.store.keyed; {
	case earlier < 0:
	// On a second reading, rows that differ under one key are no accident, and nor are equal rows without a key.
	case moved && (keyed && sameDigest || e.passes == 1 && (keyed || sameDigest)):
		return &shift{"a row came on two pages"}
	case keyed && sameDigest:
		return nil
	case keyed:
		if err := f.brokenKey(e, earlier, row); err != nil {
			return err
		}
	default:
		e.counted++
		e.countCopy(earlier, row[:len(row)-1])
		return nil
	}
	if err := f.record(e, n, row); err != nil {
		return err
	}
	if last := len(e.spans) - 1; last >= 0 && e.spans[last].End == n && n > page.First {
		e.spans[last].End++
	} else {
		e.spans = append(e.spans, table.Span{First: n, End: n + 1})
	}
	e.counted++
	return nil
}

// findEarlier returns the row of this pass that has the same identity, or else -1 and remembers this one.
func (e *entry) findEarlier(n int, row table.Row) (earlier int, sameDigest bool, err error) {
	identity := e.store.identity
	if earlier = -1; identity == nil {
		return earlier, false, nil
	}
	hash := identity.Hash(row)
	for candidate := range e.seen.Find(hash) {
		if err := e.store.rows.At(candidate, func(old table.Row) error {
			if identity.Equal(old, *identity, row) {
				earlier, sameDigest = candidate, old[len(old)-1] == row[len(row)-1]
			}
			return nil
		}); err != nil || earlier >= 0 {
			return earlier, sameDigest, err
		}
	}
	e.seen.Add(hash, n)
	return earlier, false, nil
}

func (e *entry) countCopy(first int, row table.Row) {
	if e.copies == nil {
		e.copies = map[int]int{}
	}
	e.copies[first]++
	r, key := e.store.relation, rowKey(row)
	r.copies[key] = max(r.copies[key], e.copies[first]+1)
}

// checkRow holds one row against its request and its columns.
func (f *Fetcher) checkRow(e *entry, row table.Row) error {
	for i, column := range e.Columns {
		if err := f.checkValue(e, column, row, row[i]); err != nil {
			return err
		}
	}
	for _, fixed := range e.Fixed {
		got := row[e.store.index(fixed.Column)]
		if !slices.ContainsFunc(fixed.Values, func(v catalog.Value) bool { return table.Same(fixed.Column.Domain, v, got) }) {
			return e.contradiction(fmt.Sprintf("%v gave a row with %s=%s", e.Request, fixed.Column.Name, shown(got)),
				"The service seems to ignore that parameter, or to match it loosely. Check the method in the catalog;",
				"a column that matches without case needs `collate: nocase`, and one that the service rewrites needs `echo: true`.")
		}
	}
	if order := e.Method.Order; order != nil {
		v := row[e.store.index(order.Column)]
		if step := order.Column.Compare(v, e.last); !e.last.IsNull() && step != 0 && (step < 0) != order.Descending {
			e.unsorted = true
		}
		e.last = v
	}
	return f.checkRange(e, row)
}
