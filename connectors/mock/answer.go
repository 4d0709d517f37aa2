package mock

import (
	"cmp"
	"io"
	"net/http"
	"strconv"
	"strings"
)

const (
	defaultPageSize = 100
	// positionParam carries the place in the styles that leave its name to the service.
	positionParam = "mock_position"
)

// window returns where the page starts, and how many rows it may hold.
func (s *service) window(c *call) (start, size int, ok bool) {
	p := c.Paging
	if p == nil {
		return 0, len(c.rows), true
	}
	size = cmp.Or(p.Size, defaultPageSize)
	if asked, err := strconv.Atoi(c.in.params.Get(p.SizeParam)); err == nil && asked > 0 {
		size = min(size, asked)
	}
	if s.LargestPage > 0 {
		size = min(size, s.LargestPage)
	}
	text := c.in.params.Get(cmp.Or(p.Param, positionParam))
	if text == "" || text == p.First {
		return 0, size, true
	}
	start, err := strconv.Atoi(text)
	if first, _ := strconv.Atoi(p.First); p.Style == "page" {
		start = (start - first) * size
	}
	return start, size, err == nil && start >= 0
}

func (s *service) answer(w http.ResponseWriter, c *call) {
	start, size, ok := s.window(c)
	if !ok {
		fail(w, http.StatusBadRequest, "no such page")
		return
	}
	e, matching := c.Endpoint, c.matching()
	if len(matching) == 0 && start == 0 && len(e.EmptyOn) > 0 {
		fail(w, e.EmptyOn[0], "not found")
		return
	}
	visible := s.visible(c, matching, start == 0)
	start = min(start, len(visible))
	end := min(start+size, len(visible))

	reply := &envelope{header: w.Header()}
	c.writeRows(reply, visible[start:end])
	reply.set(e.Total, strconv.Itoa(len(matching)))
	reply.set(e.Truncated, strconv.FormatBool(len(visible) < len(matching)))
	if c.Paging != nil {
		c.writeNext(reply, end, end < len(visible))
	}
	_, _ = io.WriteString(w, reply.String()) // a client may have hung up
}

func (c *call) writeRows(reply *envelope, numbers []int) {
	items := make([]string, len(numbers))
	for i, n := range numbers {
		items[i] = c.layout.item(c.rows[n], reply)
	}
	alone := c.Paging == nil && c.Batch == nil && c.Endpoint.Nested == "" && c.Relation.Key(c.Inputs) != nil
	list := "[" + strings.Join(items, ",") + "]"
	if alone && len(items) == 1 && strings.HasPrefix(items[0], "{") {
		list = items[0]
	}
	if c.Endpoint.Rows == "" {
		reply.literal = list
	}
	reply.set(c.Endpoint.Rows, list)
}

func (c *call) writeNext(reply *envelope, position int, more bool) {
	p, place := c.Paging, strconv.Itoa(position)
	if reply.set(p.More, strconv.FormatBool(more)); !more {
		return
	}
	// A real service's links start with its own prefix, which the handler may have been mounted below.
	query := c.in.URL.Query()
	query.Set(positionParam, place)
	path, _, _ := strings.Cut(c.in.RequestURI, "?")
	link := cmp.Or(path, c.in.URL.EscapedPath()) + "?" + query.Encode()
	switch p.Style {
	case "link":
		reply.header.Set("Link", "<"+link+`>; rel="next"`)
	case "next_url":
		reply.set(p.Next, quote(link))
	case "cursor":
		reply.set(p.Next, quote(place))
	case "merge":
		reply.set(p.Next, `{"`+positionParam+`":`+place+"}")
	}
}
