package pipeline

import "github.com/agg2sql/agg2sql/internal/fault"

const (
	geospatial     = "geospatial queries"
	search         = "text and vector search"
	changeStreams  = "change streams"
	encryption     = "encryption"
	administration = "server statistics and administration"
	javaScript     = "JavaScript"
)

// leftOut holds the feature that each of MongoDB's names belongs to, for those with no row
// in the operator table.
var leftOut = [roleCount]map[string]string{
	StageRole: {
		"$geoNear": geospatial,

		"$listSearchIndexes": search,
		"$rankFusion":        search,
		"$score":             search,
		"$scoreFusion":       search,
		"$search":            search,
		"$searchMeta":        search,
		"$vectorSearch":      search,

		"$changeStream":                changeStreams,
		"$changeStreamSplitLargeEvent": changeStreams,

		"$collStats":               administration,
		"$currentOp":               administration,
		"$indexStats":              administration,
		"$listCatalog":             administration,
		"$listClusterCatalog":      administration,
		"$listLocalSessions":       administration,
		"$listSampledQueries":      administration,
		"$listSessions":            administration,
		"$planCacheStats":          administration,
		"$querySettings":           administration,
		"$queryStats":              administration,
		"$shardedDataDistribution": administration,
	},
	ExpressionRole: {
		"$encStrContains":     encryption,
		"$encStrEndsWith":     encryption,
		"$encStrNormalizedEq": encryption,
		"$encStrStartsWith":   encryption,

		"$function": javaScript,
		"$meta":     search,
	},
	AccumulatorRole: {"$accumulator": javaScript},
}

// checkSupported refuses a name that MongoDB has and this package leaves out.
func checkSupported(role Role, name string) error {
	if feature, isLeftOut := leftOut[role][name]; isLeftOut {
		return fault.New(fault.NotSupported, "%s is not supported, as it needs %s", name, feature)
	}
	return nil
}
