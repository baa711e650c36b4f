package fault_test

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
)

func TestErrorNamesTheInnermostPlace(t *testing.T) {
	fresh := func() error { return fault.New(fault.BadValue, "found %d", 7) }
	for want, err := range map[string]error{
		`found 7 (code 2)`:                                  fresh(),
		`$abs: found 7 (code 2)`:                            fault.InOperator(fault.InOperator(fresh(), "$abs"), "$add"),
		`field "b": found 7 (code 2)`:                       fault.InField(fault.InOperator(fault.InField(fresh(), "b"), "$add"), "a"),
		`stage 2 ($set), field "a", $abs: found 7 (code 2)`: fault.InStage(fault.InField(fault.InOperator(fresh(), "$abs"), "a"), "$set", 2),
		`stage 1 ($fill): found 7 (code 2)`:                 fault.InStage(fault.InField(fault.InStage(fresh(), "$fill", 1), "a"), "$set", 2),
		`EOF`:                                               fault.InStage(fault.InField(fault.InOperator(io.EOF, "$abs"), "a"), "$set", 2),
	} {
		if err.Error() != want {
			t.Errorf("got  %s\nwant %s", err, want)
		}
	}
	if err := fault.InStage(nil, "$set", 1); err != nil {
		t.Errorf("placing no error gave %v", err)
	}
}

func TestCode(t *testing.T) {
	wrapped := fmt.Errorf("importing: %w", fault.New(fault.DuplicateKey, "again"))
	for err, want := range map[error]int{wrapped: 11000, io.EOF: 0, nil: 0} {
		if got := fault.Code(err); got != want {
			t.Errorf("Code(%v) = %d, want %d", err, got, want)
		}
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"$min", "$max", "$fill", "$setWindowFields"}
	for mistyped, nearest := range map[string]string{
		"$fil": "$fill", "fill": "$fill", "$FILL": "$fill", "$setwindowfeilds": "$setWindowFields",
		"$mix":   "$max", // a tie goes to the first in the alphabet, whatever the order given
		"$group": "", "": "", strings.Repeat("$fill", 1000): "",
	} {
		want := ""
		if nearest != "" {
			want = fmt.Sprintf("; did you mean %q?", nearest)
		}
		if got := fault.Suggest(mistyped, slices.Values(known)); got != want {
			t.Errorf("Suggest(%.20q) = %q, want %q", mistyped, got, want)
		}
	}
}
