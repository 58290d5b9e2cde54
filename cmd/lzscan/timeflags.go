package main

import (
	"github.com/spf13/pflag"

	"github.com/lzscan/lzscan/query"
)

// timeFlags are the fields of a query that say which times it wants, and how lines give them.
type timeFlags struct {
	since  *query.Time
	until  *query.Time
	format *string
	field  *string
	zone   *string
}

// add adds the flags. scope begins their help.
func (t timeFlags) add(f *pflag.FlagSet, scope string) {
	moment := func(v *query.Time) parsed {
		return parsed{"TIME", func(text string) error { return v.UnmarshalText([]byte(text)) }}
	}
	f.Var(moment(t.since), "since", scope+"keep the lines from this time on: RFC 3339, a date, or an age such as 7d")
	f.Var(moment(t.until), "until", scope+"keep the lines before this time")
	f.StringVar(t.format, "time-format", "", scope+"the `FORMAT` of timestamps (strftime, a Go layout, or epoch)")
	f.StringVar(t.field, "time-field", "", scope+"the `KEY`, in JSON or key=value, whose value is a line's time")
	f.StringVar(t.zone, "time-zone", "", scope+"the `ZONE` of times that state none, such as Europe/Berlin (default UTC)")
}
