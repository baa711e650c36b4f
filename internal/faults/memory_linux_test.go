//go:build !race

package faults

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
)

func init() { roles["run under a cap"] = runCapped }

// runCapped limits what the process may write to, since Go reserves far more addresses than it uses.
func runCapped(ctx context.Context, path, pipeline string) error {
	if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: 2 << 30, Max: 2 << 30}); err != nil {
		return err
	}
	db, err := runtime.Open(path)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	_, err = aggregate[struct{}](ctx, db.Collection("source"), pipeline)
	refusal, ok := errors.AsType[*runtime.Error](err)
	if !ok {
		return fmt.Errorf("it ended with no refusal: %w", err)
	}
	fmt.Println(refusal.Code)
	return db.Close()
}

func TestLimitsHoldUnderAMemoryCap(t *testing.T) {
	const (
		millions = `{$range: ["$n", 6e6]}`
		billions = `{$set: {a: {$range: ["$n", 3000]}}}, {$unwind: "$a"}, {$set: {b: {$range: ["$n", 1e6]}}}, {$unwind: "$b"}`
	)
	path := seeded(t, 1)
	for name, test := range map[string]struct{ stages, code string }{
		"$densify":      {`{$densify: {field: "n", range: {step: 1, bounds: [0, 2000000000]}}}, {$sort: {n: -1}}, {$limit: 1}`, "5897900"},
		"$map":          {`{$set: {r: {$map: {input: ` + millions + `, in: ` + millions + `}}}}`, "146"},
		"$push":         {billions + `, {$group: {_id: 1, r: {$push: "$$ROOT"}}}`, "146"},
		"$facet":        {`{$facet: {f: [` + billions + `]}}`, "4031700"},
		"a whole frame": {billions + `, {$setWindowFields: {output: {r: {$sum: "$b"}}}}`, "146"},
	} {
		t.Run(name, func(t *testing.T) {
			said, err := start(t, "run under a cap", path, "["+test.stages+"]").finish()
			if said != test.code+"\n" || err != nil {
				t.Errorf("got %q (%v), want the code %s", said, err, test.code)
			}
		})
	}
}
