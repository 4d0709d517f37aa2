package split

import (
	"slices"
	"strings"
	"time"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/sqlparse"
)

type functionClass int

const (
	forbidden  functionClass = iota
	scalar                   // a function of its arguments
	volatile                 // a scalar that may differ at each call
	idempotent               // an aggregate that ignores repeated rows
	counting                 // any other aggregate, and any function not listed here: the safe guess
)

var (
	// strictFunctions give NULL when any argument is NULL.
	strictFunctions = strings.Fields(`abs acos acosh asin asinh atan atan2 atanh ceil ceiling cos cosh date datetime degrees
		exp floor glob instr json json_array_length json_extract json_type julianday length like ln log log10 log2 lower
		ltrim mod octet_length pow power radians round rtrim sign sin sinh sqrt strftime substr substring tan tanh
		time timediff trim trunc unhex unicode unixepoch upper`)
	otherScalars = strings.Fields(`char coalesce concat concat_ws format hex if ifnull iif json_array json_array_insert
		json_error_position json_insert json_object json_patch json_pretty json_quote json_remove json_replace json_set
		json_valid jsonb jsonb_array jsonb_array_insert jsonb_extract jsonb_insert jsonb_object jsonb_patch jsonb_remove
		jsonb_replace jsonb_set likelihood likely nullif pi printf quote replace soundex sqlite_source_id sqlite_version
		typeof unistr unistr_quote unlikely zeroblob`)
	volatileFunctions  = strings.Fields("random randomblob changes total_changes last_insert_rowid")
	forbiddenFunctions = strings.Fields("load_extension readfile writefile fts3_tokenizer sqlite_log instant_key instant_tag instant_untag instant_nullif")
	aggregates         = strings.Fields("count sum total avg min max group_concat string_agg json_group_array json_group_object")
	timeFunctions      = strings.Fields("date time datetime julianday unixepoch strftime timediff")

	clockWords = map[string]string{"CURRENT_DATE": time.DateOnly, "CURRENT_TIME": time.TimeOnly, "CURRENT_TIMESTAMP": time.DateTime}
)

func classify(call *sqlparse.Expr) functionClass {
	extreme := call.Op == "min" || call.Op == "max"
	switch {
	case slices.Contains(forbiddenFunctions, call.Op):
		return forbidden
	case slices.Contains(volatileFunctions, call.Op):
		return volatile
	case slices.Contains(strictFunctions, call.Op) || slices.Contains(otherScalars, call.Op) || extreme && call.Args > 1:
		return scalar
	case extreme || call.Distinct:
		return idempotent
	}
	return counting
}

// pinNow fixes 'now' in a call. A condition is evaluated both early and at the end, and must mean the same each time.
func (r *resolver) pinNow(call *expr) {
	if !slices.Contains(timeFunctions, call.op) {
		return
	}
	now := literalExpr(catalog.TextValue(r.Now.UTC().Format("2006-01-02 15:04:05.000Z")), "'now'")
	for i, kid := range call.kids {
		if kid.literal != nil && strings.EqualFold(kid.literal.Text(), "now") && (call.op != "strftime" || i > 0) {
			call.kids[i] = now
		}
	}
	switch {
	case call.op == "strftime" && len(call.kids) == 1:
		call.parts, call.kids = []string{"strftime(", ", ", ")"}, append(call.kids, now)
	case call.op != "strftime" && len(call.kids) == 0:
		call.parts, call.kids = []string{call.op + "(", ")"}, []*expr{now}
	}
}

var strictOperators = strings.Fields("= != < <= > >= LIKE GLOB & | << >> + - * / % || -> ->>")

// strict reports whether e is NULL whenever one of its columns is.
func (e *expr) strict() bool {
	switch {
	case e.column != nil || len(e.columns()) == 0:
		return true
	case e.kind == sqlparse.Binary && slices.Contains(strictOperators, e.op), e.kind == sqlparse.Cast, e.kind == sqlparse.Prefix,
		e.kind == sqlparse.Call && slices.Contains(strictFunctions, e.op):
		return !slices.ContainsFunc(e.kids, func(kid *expr) bool { return !kid.strict() })
	case e.kind == sqlparse.Call && e.op == "replace" && len(e.kids) == 3:
		return e.kids[0].strict() && len(e.kids[1].columns())+len(e.kids[2].columns()) == 0
	}
	return false
}
