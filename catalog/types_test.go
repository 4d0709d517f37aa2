package catalog_test

import (
	"math"
	"slices"
	"testing"

	"github.com/allrows/allrows/catalog"
)

func TestTypesParse(t *testing.T) {
	const refused, moment = "", "'2026-01-31T09:30:00Z'"
	for kind, cases := range map[catalog.Type]map[string]string{
		catalog.Int: {
			"9223372036854775807": "9223372036854775807", "+007": "7", "12.00": "12", "9.007199254740993e15": "9007199254740993", "-0": "0",
			"9223372036854775808": refused, "1.0000000000000000001": refused, "1e999999999": refused, "0x10": refused, "1_0": refused, "1/1": refused, "1 000": refused, "": refused,
		},
		catalog.Float: {"1": "1.0", "-0.0": "0.0", "1e21": "1e+21", ".5": "0.5", "1e999": refused, "Inf": refused, "nan": refused, "0x1p4": refused, "1,5": refused},
		catalog.Bool:  {"True": "1", "0": "0", "no": refused, "2": refused},
		catalog.Text:  {"it's": "'it''s'"},
		catalog.JSON:  {`{ "a": 1.0 }`: `'{"a":1.0}'`, "{a}": refused},
		catalog.Time: {
			"2026-01-31T09:30:00.000Z": moment, "2026-01-31t09:30:00z": moment, "2026-01-31 09:30": moment, "2026-01-31 09:30:00 UTC": moment,
			"2026-01-31T15:00:00+05:30": moment, "2026-01-31 01:30:00 -0800": moment, "2026-01-31T10:30:00+01": moment, "20260131T093000Z": moment,
			"2026-W05-6T09:30Z": moment, "2026W056T093000Z": moment, "2026-031 10:30+01:00": moment, "2026031T0930": moment, "2026-01-31T09:30:00,0Z": moment,
			"Sat, 31 Jan 2026 09:30:00 GMT": moment, "Sun, 1 Feb 2026 00:00:00 +1430": moment,
			"2026-01-31T09:30:00.123456789Z": "'2026-01-31T09:30:00.123456789Z'", "2026-01-31": "'2026-01-31T00:00:00Z'",
			"Sat, 31 Jan 2026 09:30:00 EST": refused, "2026-02-30T00:00:00Z": refused, "0000-00-00 00:00:00": refused, "9999-12-31T23:00:00-05:00": refused, "01/02/2026": refused,
		},
		catalog.Date: {
			"2026-01-31T23:00:00-08:00": "'2026-01-31'", "2024-02-29": "'2024-02-29'", "2026-02-29": refused, "2026-1-31": refused,
			"2026-W01": "'2025-12-29'", "2026-W53-7": "'2027-01-03'", "2015-W01-1": "'2014-12-29'", "2024-366": "'2024-12-31'",
			"2025-W53-1": refused, "2026-W00": refused, "2026-W05-8": refused, "2026-366": refused, "2026-000": refused, "2026031": refused,
		},
	} {
		for text, want := range cases {
			got, err := kind.Parse(text)
			if (err != nil) != (want == refused) || err == nil && got.String() != want {
				t.Errorf("%s %q: got %v, %v, want %s", kind, text, got, err, want)
			}
			if again, _ := kind.Parse(kind.Format(got)); err == nil && again != got {
				t.Errorf("%s %v is sent as %q", kind, got, kind.Format(got))
			}
		}
	}
}

func TestDomainsOrderTheirValues(t *testing.T) {
	text := catalog.TextValue
	for domain, ascending := range map[catalog.Domain][]catalog.Value{
		{Type: catalog.Int}:                {{}, catalog.IntValue(math.MinInt64), catalog.IntValue(1 << 53), catalog.IntValue(1<<53 + 1)},
		{Type: catalog.Float}:              {catalog.FloatValue(-2), catalog.FloatValue(-1), catalog.FloatValue(0.5)},
		{Type: catalog.Text}:               {text(""), text("B"), text("a")},
		{Type: catalog.Text, NoCase: true}: {text("a"), text("B"), text("É"), text("é")},
		{Type: catalog.Time}:               {text(""), text("0000-00-00"), text("2026-01-31T09:30:00Z"), text("2026-01-31T09:30:00.5Z"), text("2026-01-31T09:30:01Z"), text("never")},
	} {
		for i, a := range ascending {
			for k, b := range ascending {
				if got := domain.Compare(a, b); (got < 0) != (i < k) || (got == 0) != (i == k) {
					t.Errorf("%v: %v against %v gives %d", domain, a, b, got)
				}
			}
		}
	}
}

func TestKeysTellRowsApart(t *testing.T) {
	text := catalog.TextValue
	var keys []string
	for _, row := range [][2]catalog.Value{
		{text("ab"), text("c")}, {text("a"), text("bc")}, {text(""), {}}, {{}, text("")}, {catalog.IntValue(0), {}}, {catalog.FloatValue(0), {}}, {{}, {}},
	} {
		key := string(row[1].AppendKey(row[0].AppendKey(nil)))
		if slices.Contains(keys, key) {
			t.Errorf("%v has the key of another row", row)
		}
		keys = append(keys, key)
	}
}
