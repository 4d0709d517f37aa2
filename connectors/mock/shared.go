package mock

import (
	"cmp"
	"slices"

	"github.com/tidwall/gjson"
)

// calls returns the best reading of a request for each relation that explains it as well as any other does.
// There are several where relations share an endpoint, as a manifest and its layers do. The first one is paged.
func (s *service) calls(in incoming) []*call {
	var best []*call
	for _, m := range s.methods {
		c := m.match(in)
		if c == nil || len(best) > 0 && c.score < best[0].score {
			continue
		}
		if len(best) > 0 && c.score > best[0].score {
			best = nil
		}
		if rival := slices.IndexFunc(best, func(o *call) bool { return o.Relation == c.Relation }); rival < 0 {
			best = append(best, c)
		} else if c.beats(best[rival]) {
			best[rival] = c
		}
	}
	rank := func(c *call) (n int) {
		if c.Paging == nil {
			n += 2
		}
		return n + min(1, len(c.layout.nested))
	}
	slices.SortStableFunc(best, func(a, b *call) int { return cmp.Compare(rank(a), rank(b)) })
	return best
}

// beats chooses between two methods of one relation: the one that takes fewer options, or else the one with rows,
// as where a path takes either a name or a number.
func (c *call) beats(rival *call) bool {
	if len(c.patterns) != len(rival.patterns) {
		return len(c.patterns) < len(rival.patterns)
	}
	return len(rival.matching()) == 0
}

// entries returns a call's whole list, with the nested rows of one parent together.
func (c *call) entries(numbers []int, reply *envelope) []string {
	if c.layout.nested == nil {
		return c.items(numbers, reply)
	}
	var parents []*object
	children := map[string][]string{}
	for _, n := range numbers {
		own, parent := c.layout.fields(c.rows[n], reply)
		key := parent.String()
		if children[key] == nil {
			parents = append(parents, parent)
		}
		children[key] = append(children[key], own.String())
	}
	entries := make([]string, len(parents))
	for i, parent := range parents {
		parent.put(c.layout.nested, list(children[parent.String()]))
		entries[i] = parent.String()
	}
	return entries
}

// sharedEntries returns the list that c reads, with what other relations read in the same list.
func (s *service) sharedEntries(c *call, visible []int, others []*call, reply *envelope) []string {
	entries := c.entries(visible, reply)
	own := len(entries)
	for _, other := range others {
		if other.Endpoint.Rows == c.Endpoint.Rows {
			entries = mergeLists(entries, other.entries(s.visible(other, other.matching(), false), reply))
		}
	}
	if len(visible) < len(c.matching()) {
		return entries[:own] // the rest may belong to rows past the bound
	}
	return entries
}

// withOtherLists returns the reply's body, with the rows that other relations read elsewhere in it.
func (s *service) withOtherLists(reply *envelope, c *call, others []*call) string {
	body := reply.String()
	for _, other := range others {
		if other.Endpoint.Rows == c.Endpoint.Rows {
			continue
		}
		part, matching := &envelope{header: reply.header}, other.matching()
		visible := s.visible(other, matching, true)
		other.writeRows(part, other.entries(visible, part))
		other.writeCounts(part, len(matching), len(visible) < len(matching))
		// A relation that is the whole body and has no row adds nothing to the others.
		if body == "[]" {
			body = part.String()
		} else if merged, agree := merge(gjson.Parse(body), gjson.Parse(part.String())); agree {
			body = merged
		}
	}
	return body
}

// merge returns a value with all that two others have, unless they differ on some field.
func merge(a, b gjson.Result) (merged string, agree bool) {
	switch {
	case a.IsArray() && b.IsArray():
		return list(mergeLists(raws(a), raws(b))), true
	case !a.IsObject() || !b.IsObject():
		return a.Raw, a.Raw == b.Raw
	}
	var both object
	known := a.Map()
	a.ForEach(func(key, value gjson.Result) bool {
		both.put([]string{key.Str}, value.Raw)
		return true
	})
	agree = true
	b.ForEach(func(key, value gjson.Result) bool {
		literal := value.Raw
		if old, common := known[key.Str]; common {
			literal, agree = merge(old, value)
		}
		both.put([]string{key.Str}, literal)
		return agree
	})
	return both.String(), agree
}

// mergeLists merges each of more into the first item that agrees with it and has no other, or else appends it.
func mergeLists(items, more []string) []string {
	taken := make([]bool, len(items))
next:
	for _, extra := range more {
		for i := range taken {
			if taken[i] {
				continue
			}
			if merged, agree := merge(gjson.Parse(items[i]), gjson.Parse(extra)); agree {
				items[i], taken[i] = merged, true
				continue next
			}
		}
		items = append(items, extra)
	}
	return items
}

func raws(array gjson.Result) []string {
	var items []string
	for _, item := range array.Array() {
		items = append(items, item.Raw)
	}
	return items
}
