package differential

import (
	"regexp"
	"strings"

	"pgregory.net/rapid"
)

// leaves and forms are a grammar of pipelines. A symbol in angle brackets is one of its
// leaves or, while depth remains, one of its forms. Alternatives are separated by bars.
//
// Expressions are n number, i integer, s string, d date, b boolean, a array, o object,
// l array of objects, and x anything.
var leaves = map[string]string{
	"n": `"$n" | "$n" | "$k" | "$o.x" | "$t" | 2 | 0.5 | -1 | "$_id"`,
	"i": `"$k" | 1 | 2 | -1 | 0 | "$_id"`,
	"s": `"$s" | "$g" | "$o.y" | "a" | "b"`,
	"d": `"$d" | "$d" | ISODate("2024-01-30T00:00:00Z")`,
	"b": `"$b" | "$n" | "$s" | true`,
	"a": `"$a" | "$a" | "$l.x" | [1, 2] | ["a"] | "$l"`,
	"o": `"$o" | "$o" | {x: 5} | "$$ROOT"`,
	"l": `"$l"`,
	"x": `"$n" | "$s" | "$g" | "$k" | "$d" | "$b" | "$a" | "$o" | "$l" | "$o.x" | "$l.y" | "$none" | null | 1 | "a" | "$$REMOVE"`,

	"item": `"$$this" | "$$this.x" | <x> | {$gt: ["$$this", <x>]} | {$multiply: ["$$this", <n>]} | {$divide: [1, "$$this"]} | {v: "$$this", w: <x>} | {$type: "$$this"} |
		{$map: {input: "$a", as: "inner", in: ["$$this", "$$inner"]}} | {$size: {$filter: {input: "$a", as: "inner", cond: {$eq: ["$$this", "$$inner"]}}}}`,
	"datepart": `$year | $month | $dayOfMonth | $dayOfWeek | $dayOfYear | $hour | $minute | $second | $millisecond | $week | $isoWeek | $isoWeekYear | $isoDayOfWeek`,
	"unit":     `"month" | "week" | "day" | "year" | "quarter" | "hour" | "minute" | "second" | "millisecond"`,
	"bin":      `2 | 5 | 7 | 12`,
	"zone":     ` | , timezone: "+05:45" | , timezone: "-08" | , timezone: "-00:30" | , timezone: "UTC"`,
	"weekday":  ` | , startOfWeek: "mon" | , startOfWeek: "saturday" | , startOfWeek: "thu"`,
	"format":   `"%Y-%m-%d" | "%G-W%V-%u %U %w" | "%j %H:%M:%S.%L%z" | "%b %B %L %Z" | "é%%S.%L" | ""`,
	"part":     `"a" | " " | "ab" | "" | "é" | "\"" | "1"`,
	"type":     `"int" | "long" | "double" | "date" | "string" | "bool" | "objectId"`,

	"field":    `g | k | n | s | d | b | a | o | l | "o.x" | "o.y" | "l.x" | none | "a.0" | "o.z.x" | t`,
	"target":   `n | s | g | a | v | k | "o.x" | "o.w" | "l.x" | "v.x" | o`,
	"key":      `g | k | n | s | d | b | t | "o.x" | a | o`,
	"sign":     `1 | -1`,
	"count":    `2 | 1 | 4`,
	"constant": `1 | 2 | "a" | "b" | null | true | 2.5 | 0 | [1, 2] | [] | {x: 1, y: "a"} | ISODate("2024-01-31T00:00:00Z") | [1]`,
	"order":    `$eq | $ne | $gt | $gte | $lt | $lte`,
	"summary":  `$sum | $avg | $min | $max | $stdDevPop | $stdDevSamp`,
	"method":   `"locf" | "linear"`,
	"frame": `{documents: [-1, 0]} | {documents: ["unbounded", "current"]} | {documents: [1, 2]} | {documents: [-2, -1]} | {} | {documents: [0, "unbounded"]} |
		{documents: ["unbounded", -1]} | {range: [-3, 0]} | {range: [-1, 1]} | {range: ["unbounded", 0]} | {range: [1, "unbounded"]} | {range: [0.5, 4.5]}`,
	"small":  `{$not: {$gt: 50}, $nin: [7], $gte: -50} | {$gt: -50, $lt: 50}`,
	"bounds": `"full" | "partition" | [0, 4] | [-1, 9]`,
	"joined": `"k" | "k" | "g" | "n" | "o.x" | "_id" | "d" | "o" | "none"`,
	"flag":   `true | false`,
	"test":   `{<order>: <constant>} | <constant> | {$in: [<constant>, <constant>]} | {$nin: [<constant>]} | {$exists: <flag>}`,
	"query":  `{<field>: <test>}`,
}

var forms = map[string]string{
	"n": `{$add: [<n>, <n>]} | {$subtract: [<n>, <n>]} | {$multiply: [<n>, <n>]} | {$add: [<n>, <n>, <n>]} | {$divide: [<n>, 4]} |
		{$divide: [<n>, <n>]} | {$mod: [<n>, <n>]} | {$abs: <n>} | {$ceil: <n>} | {$floor: <n>} | {$trunc: <n>} | {$round: <n>} |
		{$round: [<n>, 1]} | {$trunc: [<n>, 1]} | {$sqrt: {$abs: <n>}} | {$pow: [<n>, <i>]} | {<summary>: <a>} | {<summary>: [<n>, <x>]} |
		{$subtract: [<d>, <d>]} | {$ifNull: [<n>, <n>]} | {$cond: [<b>, <n>, <n>]} | <i> |
		{$toDouble: <n>} | {$toDouble: [<x>]} | {$toLong: [<x>]} | {$toLong: <d>} | {$dateDiff: {startDate: <d>, endDate: <d>, unit: <unit><zone><weekday>}} |
		{$let: {vars: {u: <n>, v: <n>}, in: {$add: ["$$u", {$multiply: ["$$u", "$$v"]}]}}}`,
	"i": `{$size: {$ifNull: [<a>, []]}} | {$cmp: [<x>, <x>]} | {$add: [<i>, <i>]} | {$size: [<a>]} |
		{<datepart>: {date: <d><zone>}} | {<datepart>: [<x>]} | {$strLenCP: <s>} | {$strLenBytes: <s>} | {$strcasecmp: [<s>, <x>]} | {$toInt: <n>} | {$toInt: <s>} |
		{$indexOfCP: [<s>, <s>]} | {$indexOfCP: [<s>, <part>, <i>]} | {$indexOfCP: [<s>, <s>, <i>, <i>]}`,
	"s": `{$concat: [<s>, <s>]} | {$toString: <n>} | {$toString: <d>} | {$toString: <b>} | {$ifNull: [<s>, <s>]} |
		{$toUpper: <s>} | {$toLower: [<x>]} | {$substrCP: [<s>, <i>, <i>]} | {$substrBytes: [<s>, <i>, <n>]} | {$trim: {input: <s>}} | {$ltrim: {input: <s>, chars: <s>}} |
		{$rtrim: {input: <x>, chars: <part>}} | {$replaceOne: {input: <s>, find: <s>, replacement: <s>}} | {$replaceAll: {input: <s>, find: <part>, replacement: <s>}} |
		{$type: [<x>]} | {$dateToString: {date: <d>, format: <format><zone>}} | {$dateToString: {date: <d>, onNull: <s><zone>}}`,
	"d": `{$add: [<d>, <i>]} | {$subtract: [<d>, 86400000]} |
		{$dateTrunc: {date: <d>, unit: <unit><zone><weekday>}} | {$dateTrunc: {date: <d>, unit: <unit>, binSize: <bin><zone><weekday>}} |
		{$dateAdd: {startDate: <d>, unit: <unit>, amount: <n><zone>}} | {$dateSubtract: {startDate: <d>, unit: <unit>, amount: <i><zone>}} | {$toDate: <n>} | {$toDate: [<x>]} |
		{$toDate: {$toObjectId: {$cond: [<b>, "65a1b2c3d4e5f60718293a4b", "F5a1b2c3d4e5f60718293a4b"]}}}`,
	"b": `{<order>: [<x>, <x>]} | {<order>: [<n>, <n>]} | {<order>: [<a>, <a>]} | {<order>: [<o>, <o>]} | {$and: [<b>, <b>]} | {$or: [<b>, <x>]} |
		{$not: [<x>]} | {$in: [<x>, {$ifNull: [<a>, []]}]} | {$isArray: [<x>]} | {$toBool: [<x>]} | {$anyElementTrue: [<a>]} |
		{$allElementsTrue: [<a>]} | {$setEquals: [<a>, <a>]} | {$setIsSubset: [<a>, <a>]} |
		{$isNumber: [<x>]} | {$regexMatch: {input: <s>, regex: <part>}} | {$regexMatch: {input: <x>, regex: /^a/}} |
		{$and: [{$gte: ["$n", <constant>]}, {$lt: ["$n", <constant>]}]}`,
	"a": `[<x>, <x>] | [<n>] | {$concatArrays: [<a>, <a>]} | {$reverseArray: [<a>]} | {$slice: [<a>, <i>]} | {$slice: [<a>, <i>, 2]} |
		{$setUnion: [<a>, <a>]} | {$setIntersection: [<a>, <a>]} | {$setDifference: [<a>, <a>]} | {$range: [<i>, 4]} | {$range: [3, <i>, -2]} |
		{$split: [<s>, <part>]} | {$split: [<s>, <s>]} | {$map: {input: <a>, in: <item>}} | {$map: {input: <l>, in: <item>}} |
		{$filter: {input: <a>, cond: <item>}} | {$filter: {input: <a>, cond: <item>, limit: <i>}}`,
	"o": `{x: <x>, y: <s>} | {y: <x>, z: <o>} | {$mergeObjects: [<o>, <o>]} | {$mergeObjects: <l>} |
		{$dateToParts: {date: <d>, iso8601: <flag><zone>}}`,
	"l": `[<o>, <o>] | {$concatArrays: [<l>, <l>]} |
		{$filter: {input: <l>, cond: {$gt: ["$$this.x", <i>]}}}`,
	"x": `<n> | <n> | <s> | <d> | <b> | <a> | <o> | {$cond: [<b>, <x>, <x>]} | {$ifNull: [<x>, <x>]} | {$arrayElemAt: [<a>, <i>]} |
		{$first: [<a>]} | {$last: [<l>]} | {$max: [<x>, <x>]} |
		{$switch: {branches: [{case: <b>, then: <x>}, {case: <b>, then: <x>}], default: <x>}} | {$switch: {branches: [{case: <b>, then: <n>}, {case: <b>, then: <x>}]}} |
		{$let: {vars: {u: <x>}, in: {$cond: [<b>, "$$u", "$$u.x"]}}} | {$getField: {field: "x", input: <x>}} | {$getField: "n"} |
		{$convert: {input: <x>, to: <type>, onError: <x>, onNull: <x>}} | {$convert: {input: <x>, to: <type>, onNull: <x>}} | {$convert: {input: <x>, to: <type>, onError: <x>}}`,

	"test": `{$not: {<order>: <constant>}} | {$gte: <constant>, $lt: <constant>} | {$size: <count>} | {$mod: [2, <sign>]} |
		{$type: "number"} | {$type: ["string", "null"]} | {$type: ["long", "date", "array"]} | {$type: ["int", "bool", "object"]} | {$all: [<constant>, <constant>]} |
		{$elemMatch: {<order>: <constant>}} | {$elemMatch: {x: <test>}} | {$not: {$elemMatch: {y: "a", x: {$gt: 0}}}} | /^a/ | /b/ | /b$/ | /^é.*/ | {$not: /^a$/}`,
	"query": `{$or: [<query>, <query>]} | {$and: [<query>, <query>]} | {$nor: [<query>]} | {$expr: <b>}`,
	"accumulator": `{$sum: <n>} | {$sum: 1} | {<summary>: <n>} | {<summary>: <x>} | {$first: <x>} | {$last: <x>} | {$push: <x>} | {$addToSet: <x>} |
		{$mergeObjects: <o>} | {$count: {}} | {$concatArrays: <a>} | {$setUnion: <a>} | {$max: <o>}`,
	"window": `{<summary>: <n>, window: <frame>} | {$sum: <x>, window: <frame>} | {$count: {}, window: <frame>} | {$first: <x>, window: <frame>} | {$last: <x>, window: <frame>} |
		{$push: <x>, window: <frame>} | {$addToSet: <x>, window: <frame>} | {$covariancePop: [<n>, "$t"], window: <frame>} | {$covarianceSamp: ["$k", <n>], window: <frame>} |
		{$rank: {}} | {$denseRank: {}} | {$documentNumber: {}} | {$shift: {output: <x>, by: <sign>}} | {$shift: {output: <x>, by: 2, default: "z"}} | {$locf: <x>} |
		{$derivative: {input: <n>}, window: <frame>} | {$integral: {input: <n>}, window: <frame>} | {$max: <s>, window: <frame>}`,
	"along":     `t: 1 | t: 1 | k: 1 | _id: 1 | <key>: <sign>`,
	"partition": `"$g" | "$k" | "$b" | {g: "$g", k: "$k"} | "$o"`,
	"stage": `{$match: <query>} | {$match: <query>} | {$set: {<target>: <x>}} | {$set: {<target>: <x>, w: <x>}} | {$unset: ["k", "o.x", "l.y"]} |
		{$project: {g: 1, n: <n>, s: <s>, a: <a>, "o.x": 1, l: {y: 1}}} | {$project: {_id: 0, v: <x>}} | {$project: {<target>: <x>, t: 1}} |
		{$project: {<field>: 0}} | {$sort: {<key>: <sign>}} | {$sort: {g: <sign>, n: <sign>}} | {$limit: <count>} | {$skip: <count>} | {$count: "n"} |
		{$group: {_id: <partition>, n: <accumulator>, a: <accumulator>}} | {$group: {_id: <x>, n: <accumulator>}} | {$group: {_id: null, v: <accumulator>}} |
		{$unwind: "$a"} | {$unwind: {path: "$l", preserveNullAndEmptyArrays: <flag>, includeArrayIndex: "k"}} |
		{$unwind: {path: "$o.x", preserveNullAndEmptyArrays: <flag>}} | {$fill: {output: {<target>: {value: <x>}}}} |
		{$fill: {sortBy: {t: <sign>}, partitionBy: <partition>, output: {n: {method: <method>}, k: {method: <method>}}}} |
		{$fill: {sortBy: {<key>: <sign>}, output: {<target>: {method: <method>}}}} |
		{$fill: {partitionByFields: ["g", "b"], output: {s: {method: "locf"}, d: {method: "locf"}}}} |
		{$setWindowFields: {sortBy: {<along>}, output: {<target>: <window>}}} | {$setWindowFields: {sortBy: {<along>}, output: {w: <window>}}} |
		{$setWindowFields: {partitionBy: <partition>, sortBy: {<along>}, output: {v: <window>, n: <window>}}} |
		{$setWindowFields: {sortBy: {d: 1}, output: {v: {$integral: {input: "$t", unit: "day"}, window: {range: [-30, 0], unit: "day"}}, w: {$derivative: {input: "$t", unit: "hour"}, window: {documents: [-1, 1]}}}}} |
		{$match: {k: <small>}}, {$densify: {field: "k", partitionByFields: ["g"], range: {step: <count>, bounds: <bounds>}}} | {$densify: {field: "t", range: {step: <count>, bounds: "full"}}} |
		{$match: {"o.x": <small>}}, {$densify: {field: "o.x", partitionByFields: ["b", "o.y"], range: {step: 0.75, bounds: "full"}}} | {$densify: {field: "t", range: {step: 3, bounds: [1, 9]}}} |
		{$densify: {field: "d", partitionByFields: ["k"], range: {step: 1, unit: "month", bounds: [ISODate("2023-12-31T00:00:00Z"), ISODate("2024-04-01")]}}} |
		{$replaceWith: <o>} | {$replaceRoot: {newRoot: {$mergeObjects: [{v: <x>}, <o>]}}} | {$sortByCount: <partition>} |
		{$bucket: {groupBy: "$n", boundaries: [0, 1, 3], default: "other", output: {n: <accumulator>}}} |
		{$unionWith: "c"} | {$unionWith: {coll: "c", pipeline: [<stage>]}} |
		{$lookup: {from: "c", localField: "k", foreignField: "_id", as: "l"}} | {$lookup: {from: "c", localField: "a", foreignField: "_id", as: "l"}} |
		{$lookup: {from: "c", localField: <joined>, foreignField: <joined>, as: "o"}}, {$unwind: {path: "$o", preserveNullAndEmptyArrays: <flag>}} |
		{$lookup: {from: "c", localField: <joined>, foreignField: <joined>, as: "l"}}`,
}

var symbol = regexp.MustCompile(`<(\w+)>`)

func expand(t *rapid.T, name string, depth int) string {
	options := leaves[name]
	if options == "" || forms[name] != "" && depth > 0 && rapid.IntRange(0, 2).Draw(t, "") > 0 {
		options = forms[name]
	}
	chosen := strings.TrimSpace(pick(t, strings.Split(options, "|")))
	return symbol.ReplaceAllStringFunc(chosen, func(inner string) string { return expand(t, inner[1:len(inner)-1], depth-1) })
}

// inexact finds what may differ in its last bits, which a later stage could magnify.
var inexact = regexp.MustCompile(`\$(stdDev|covariance|integral)`)

func pipelineText(t *rapid.T) string {
	stages := make([]string, rapid.IntRange(1, 4).Draw(t, "stages"))
	for i := range stages {
		stages[i] = expand(t, "stage", rapid.IntRange(1, 4).Draw(t, "depth"))
		if inexact.MatchString(stages[i]) {
			stages = stages[:i+1]
			break
		}
	}
	return "[" + strings.Join(stages, ",\n ") + "]"
}
