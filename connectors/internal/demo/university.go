// Package demo makes up the data of the demo catalog. It is the same on every run.
package demo

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/allrows/allrows/catalog"
)

const (
	employees = 900
	courses   = 400
	papers    = 2500
	students  = 3000
)

var (
	departments = [][2]string{
		{"MATH", "Mathematics"}, {"PHYS", "Physics"}, {"CHEM", "Chemistry"}, {"BIOL", "Biology"}, {"COMP", "Computing"},
		{"ECON", "Economics"}, {"HIST", "History"}, {"LING", "Linguistics"}, {"PHIL", "Philosophy"}, {"GEOL", "Geology"},
		{"MUSI", "Music"}, {"ARCH", "Architecture"},
	}
	buildings = strings.Fields("North South East West")
	roles     = strings.Fields("professor professor lecturer lecturer lecturer technician clerk clerk")
	// The names are those of trees and birds, so that nobody is taken for a real person.
	givenNames  = strings.Fields("Alder Aspen Birch Cedar Elm Fir Hazel Holly Juniper Larch Linden Maple Oak Olive Rowan Willow Yew")
	familyNames = strings.Fields("Avocet Bittern Crake Curlew Dunlin Egret Fulmar Godwit Heron Ibis Kestrel Lapwing Osprey Petrel Plover Shrike Tern Wren")
	approaches  = []string{"Foundations of", "Methods in", "Topics in", "Problems in", "A history of", "Models in", "Advanced", "Applied"}
	subjects    = strings.Fields("bounds chains cycles flows limits networks patterns proofs signals symmetry")
)

type row = []catalog.Value

type maker struct {
	*rand.Rand
	data       map[string][]row
	professors []int
}

func number(n int) catalog.Value { return catalog.IntValue(int64(n)) }

func text(format string, args ...any) catalog.Value {
	return catalog.TextValue(fmt.Sprintf(format, args...))
}

func (m *maker) pick(from []string) string { return from[m.IntN(len(from))] }

func (m *maker) day(firstYear, lastYear int) catalog.Value {
	return catalog.TextValue(time.Date(firstYear, 1, 1+m.IntN((lastYear-firstYear+1)*365), 0, 0, 0, 0, time.UTC).Format(time.DateOnly))
}

func (m *maker) add(relation string, values ...catalog.Value) {
	m.data[relation] = append(m.data[relation], values)
}

// University returns the rows of each relation, with their values in the order of its columns.
func University() map[string][]row {
	m := &maker{Rand: rand.New(rand.NewPCG(2018, 6)), data: map[string][]row{}}
	for _, d := range departments {
		m.add("departments", catalog.TextValue(d[0]), catalog.TextValue(d[1]), text("%s Hall", m.pick(buildings)))
	}
	for i := range employees {
		m.addEmployee(10001 + i)
	}
	for i := range courses {
		m.addCourse(i)
	}
	for i := range papers {
		m.add("papers", number(i+1), text("On %s and %s, part %d", m.pick(subjects), m.pick(subjects), 1+m.IntN(4)),
			number(m.anyProfessor()), m.day(2010, 2025), number(int(m.ExpFloat64()*20)))
	}
	return m.data
}

func (m *maker) anyProfessor() int { return m.professors[m.IntN(len(m.professors))] }

func (m *maker) addEmployee(id int) {
	role, phone := m.pick(roles), catalog.Value{}
	if m.IntN(5) > 0 {
		phone = text("x%04d", m.IntN(10000))
	}
	m.add("directory", number(id), catalog.TextValue(departments[m.IntN(len(departments))][0]), catalog.TextValue(role),
		text("%c%d", 'A'+m.IntN(6), 100+m.IntN(300)), phone)
	if role == "professor" {
		m.professors = append(m.professors, id)
		m.add("professors", number(id), text("%s %s", m.pick(givenNames), m.pick(familyNames)), number(6000+100*m.IntN(60)), m.day(1990, 2009))
	}
}

func (m *maker) addCourse(i int) {
	department := departments[i%len(departments)]
	code := text("%s-%d", department[0], 101+i/len(departments))
	m.add("courses", code, text("%s %s", m.pick(approaches), strings.ToLower(department[1])), number(m.anyProfessor()), number(2+m.IntN(5)))
	size, first := 2+m.IntN(10), m.IntN(students)
	if i == 0 {
		size = 140 // more than the bound, so that the demo can show a refusal
	}
	for seat := range size {
		grade := catalog.Value{}
		if m.IntN(6) > 0 {
			grade = catalog.FloatValue(float64(12+m.IntN(29)) / 2)
		}
		m.add("enrolments", code, number(50001+(first+seat*7)%students), grade)
	}
}
