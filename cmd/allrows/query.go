package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/allrows/allrows"
	"github.com/allrows/allrows/cmd/allrows/internal/format"
	"github.com/allrows/allrows/cmd/allrows/internal/planfmt"
	"github.com/allrows/allrows/exec/source"
)

// runFlags say how to run a query and where its answer goes.
type runFlags struct {
	format, cache, report string
	raw, verbose          bool
	options               allrows.Options
}

func (f *runFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	formatFlag(cmd, &f.format, "", format.Names(), " (default table on a terminal, otherwise csv)")
	flags.BoolVar(&f.raw, "raw", false, "in csv and tsv, leave alone text that a spreadsheet would run as a formula")
	flags.BoolVar(&f.options.RequireProof, "require-proof", false, "refuse a query that has only a checked plan, before any request")
	flags.BoolVar(&f.options.Partial, "partial", false, "print what can be had of an incomplete answer, and still exit 4")
	flags.IntVar(&f.options.MaxRequests, "max-requests", 0, "send at most `N` requests, retries included")
	flags.DurationVar(&f.options.Timeout, "timeout", 0, "give up after this long, such as 30s or 5m")
	flags.StringVar(&f.cache, "cache", "", "keep replies in this `file`, and reuse them")
	flags.DurationVar(&f.options.MaxAge, "max-age", 0, "check cached replies older than this with the service (default 24h)")
	flags.BoolVar(&f.options.Offline, "offline", false, "answer from the cache alone")
	flags.StringVar(&f.report, "report", "", "write the guarantee, the checks and the requests to this `file`, as JSON")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "log each request, without secrets")
}

// check refuses flags that make no sense, and fills in the defaults that depend on others.
func (f *runFlags) check(cmd *cobra.Command, a *app) error {
	given := cmd.Flags().Changed
	switch o := f.options; {
	case given("max-requests") && o.MaxRequests < 1:
		return usagef("--max-requests must be at least 1; to make no request, use --offline or 'allrows plan'")
	case given("timeout") && o.Timeout <= 0:
		return usagef("--timeout must be more than 0")
	case o.MaxAge < 0:
		return usagef("--max-age cannot be negative")
	case (given("max-age") || o.Offline) && f.cache == "":
		return usagef("--max-age and --offline need --cache")
	case given("max-age") && o.MaxAge == 0:
		f.options.MaxAge = -1
	}
	if f.format == "" {
		if f.format = "csv"; terminalWidth(a.stdout) > 0 {
			f.format = "table"
		}
	}
	return oneOf("format", f.format, format.Names())
}

func (a *app) queryCommand() *cobra.Command {
	var (
		data  dataFlags
		input sqlFlags
		flags runFlags
	)
	cmd := &cobra.Command{
		Use:   "query -c CATALOG... [flags] [SQL]",
		Short: "Print the complete answer to a query, or nothing and the reason",
		Example: `  allrows query -c demo "SELECT name FROM professors WHERE salary = 10000"
  allrows query -c demo --format jsonl --param code=PHYS-101 "SELECT * FROM enrolments WHERE course = :code"`,
	}
	data.register(cmd)
	input.register(cmd)
	flags.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		config, err := data.config()
		if err := errors.Join(err, flags.check(cmd, a)); err != nil {
			return err
		}
		sql, read, err := input.read(args, a.stdin)
		if err != nil {
			return err
		}
		flags.options.File, flags.options.Params, flags.options.PlanTimeout, config.Cache = read.File, read.Params, read.PlanTimeout, flags.cache
		db, err := config.Open()
		if err != nil {
			return err
		}
		defer db.Close() //nolint:errcheck // the answer does not depend on it
		return a.query(cmd.Context(), db, sql, flags)
	}
	return cmd
}

// query runs one query, and prints its rows and its summary.
func (a *app) query(ctx context.Context, db *allrows.DB, sql string, flags runFlags) error {
	reportFile, err := createReport(flags.report)
	if err != nil {
		return err
	}
	var report allrows.Report
	progress := a.startProgress(flags.verbose)
	flags.options.Report, flags.options.Watch = &report, progress.watch
	ctx, stop := interruptible(ctx)
	rows, err := db.Query(ctx, sql, flags.options)
	stop()
	progress.stop()
	if rows != nil {
		options := format.Options{Width: terminalWidth(a.stdout), Color: wantsColor(a.stdout), Raw: flags.raw}
		if failed := errors.Join(format.Write(a.stdout, flags.format, rows, options), rows.Close()); failed != nil {
			rows, err = nil, fmt.Errorf("cannot write the answer: %w", failed)
		}
	}
	if failed := reportFile.write(report, err); failed != nil && err == nil {
		return failed
	}
	return a.conclude(report, rows != nil, err)
}

const partialHint = "To get the rows that can be had, add --partial."

// conclude says how the query went, ending with the summary if any rows were printed.
func (a *app) conclude(report allrows.Report, printed bool, err error) error {
	var incomplete *allrows.IncompleteError
	switch {
	case err == nil:
		a.tell("%s", summary(report, string(report.Guarantee)))
		return nil
	case !errors.As(err, &incomplete) || incomplete.Reason == source.Contradiction:
		return err
	case !printed && incomplete.Reason == source.Budget:
		return fmt.Errorf("%w\n  %s", err, partialHint+" With --cache, another run goes on from here.")
	case !printed:
		return fmt.Errorf("%w\n  %s", err, partialHint)
	}
	const mostListed = 20
	a.tell("the answer is incomplete:")
	for _, missing := range report.Missing[:min(len(report.Missing), mostListed)] {
		a.tell("  %s", missing)
	}
	if left := len(report.Missing) - mostListed; left > 0 {
		a.tell("  and %d more, which --report lists", left)
	}
	if report.Monotone {
		a.tell("Every row printed is true, and some may be missing.")
	} else {
		a.tell("warning: the query aggregates, ranks or negates, so the rows printed may be wrong, and not just too few.")
	}
	a.tell("%s", summary(report, "incomplete"))
	return reported{err}
}

func summary(report allrows.Report, outcome string) string {
	text := fmt.Sprintf("%s, %s, %s", planfmt.Count(report.Rows, "row"), outcome, planfmt.Count(report.Requests, "request"))
	if report.Reused > 0 {
		text += fmt.Sprintf(", %d from the cache (oldest %v)", report.Reused, time.Since(report.Oldest).Round(time.Second))
	}
	return fmt.Sprintf("%s, %.2fs", text, report.Elapsed.Seconds())
}
