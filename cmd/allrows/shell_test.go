package main

import (
	"strings"
	"testing"
)

func (b *bench) shell(args ...string) *process {
	return b.command(append([]string{"shell", "-c", "shop.yaml"}, args...)...)
}

func TestShellRunsAScript(t *testing.T) {
	b := newBench(t)
	b.shell("--param", "n=2").reading("\ufeff-- a; comment\r\nSELECT name -- b;\n  FROM customers\n  WHERE id = :n; SELECT 'a;\n.quit' AS t;;\n" +
		".format jsonl\n/* ; */ SELECT 3 AS last").exits(0).prints("name\nBirch\nt\n\"a;\n.quit\"\n{\"last\":3}\n")
	b.shell().reading(".quit\nSELECT nonsense;").exits(0).prints("")
	b.shell().reading("").exits(0).prints("")
}

func TestShellGoesOnAfterAFailure(t *testing.T) {
	b := newBench(t)
	b.shell().reading("SELECT 1 AS a;\n\n"+ordersOfTwo+";\nSELECT\n  nam FROM customers;\nSELECT 2 AS b;\n.quit\n").
		exits(4).prints("a\n1\nb\n2\n").says("its bound", "stdin:5:3:")
	for script, want := range map[string]string{
		".tabels": `did you mean ".tables"`, ".describe": "needs the name", ".describe custmers": `did you mean "customers"`,
		".format xml": "unknown format", ".tables all": "takes nothing", "SELECT 'open;": "never closed",
	} {
		b.shell().reading(script).exits(2).prints("").says(want)
	}
}

func TestShellCommands(t *testing.T) {
	b := newBench(t)
	b.put("t.csv", "zip,n\n00501,\n10001,2\n")
	b.shell("--table", "t=t.csv").reading(".tables\n").exits(0).printsSome("shop.customers", "Who buys.", "local.t")
	b.shell("--table", "t=t.csv").reading(".describe T\n.describe shop.orders;\n").exits(0).printsSome("int or NULL", "by_customer  customer  at most 3 rows")
	b.shell().reading(".help").exits(0).printsSome(shellCommands...)
	p := b.shell().reading(".plan "+ordersOfOne+"\n.plan\nSELECT *\nFROM customers;\nSELECT 7 AS n;").exits(0).
		printsSome("call orders.by_customer", "call customers.list")
	if !strings.HasSuffix(p.stdout.String(), "\nn\n7\n") {
		t.Errorf("%v: the query after a plan must run", p)
	}
	b.shell().reading(".plan SELECT * FROM cities").exits(3).printsSome("needs zip")
	b.sent(0)
}
