package fault

import (
	"fmt"
	"iter"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns `; did you mean "x"?` for the known name nearest to a mistyped
// one, or nothing when none is near.
func Suggest(mistyped string, known iter.Seq[string]) string {
	const longestName = 100
	if len(mistyped) > longestName {
		return ""
	}
	best, bestDistance := "", min(3, (len(mistyped)+1)/3)+1
	for name := range known {
		distance := levenshtein.ComputeDistance(strings.ToLower(mistyped), strings.ToLower(name))
		if distance < bestDistance || distance == bestDistance && best != "" && name < best {
			best, bestDistance = name, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}
