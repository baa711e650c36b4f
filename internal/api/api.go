// Package api holds the exported names and the flags to their records. Only tests use it.
package api

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
)

// Check compares the current lines with those recorded in a file. With update it records the
// new ones. It never drops a line, so a removal or a change fails either way.
func Check(path string, current []string, update bool) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	var problems []error
	for _, line := range without(recorded, current) {
		problems = append(problems, fmt.Errorf("removed or changed, which breaks users: %s", line))
	}
	added := without(current, recorded)
	if update && len(problems) == 0 {
		all := slices.Compact(slices.Sorted(slices.Values(append(recorded, added...))))
		return os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644)
	}
	for _, line := range added {
		problems = append(problems, fmt.Errorf("not recorded; -update promises it for good: %s", line))
	}
	return errors.Join(problems...)
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}
