package pipeline

const (
	codeTrimNotObject = 50696
	codeTrimUnknown   = 50694
	codeTrimNoInput   = 50695

	codeReplaceNotObject     = 51751
	codeReplaceUnknown       = 51750
	codeReplaceNoInput       = 51749
	codeReplaceNoFind        = 51748
	codeReplaceNoReplacement = 51747

	codeRegexNotObject = 51103
	codeRegexUnknown   = 31024
	codeRegexNoInput   = 31022
	codeRegexNoRegex   = 31023
)

func stringOperators() []Operator {
	indexOf := counted(2, 4, codeArgumentCountRange, "2 to 4 arguments")
	trim := named{notObject: codeTrimNotObject, unknown: codeTrimUnknown, params: []param{
		{name: "input", missing: codeTrimNoInput},
		{name: "chars"},
	}}
	replace := named{notObject: codeReplaceNotObject, unknown: codeReplaceUnknown, params: []param{
		{name: "input", missing: codeReplaceNoInput},
		{name: "find", missing: codeReplaceNoFind},
		{name: "replacement", missing: codeReplaceNoReplacement},
	}}
	search := named{notObject: codeRegexNotObject, unknown: codeRegexUnknown, params: []param{
		{name: "input", missing: codeRegexNoInput},
		{name: "regex", missing: codeRegexNoRegex},
		{name: "options"},
	}}
	return []Operator{
		{Name: "$concat", syntax: anyNumber},
		{Name: "$indexOfBytes", syntax: indexOf},
		{Name: "$indexOfCP", syntax: indexOf},
		{Name: "$ltrim", syntax: trim.syntax},
		{Name: "$regexFind", syntax: search.syntax},
		{Name: "$regexFindAll", syntax: search.syntax},
		{Name: "$regexMatch", syntax: search.syntax},
		{Name: "$replaceAll", syntax: replace.syntax},
		{Name: "$replaceOne", syntax: replace.syntax},
		{Name: "$rtrim", syntax: trim.syntax},
		{Name: "$split", syntax: exactly(2)},
		{Name: "$strLenBytes", syntax: exactly(1)},
		{Name: "$strLenCP", syntax: exactly(1)},
		{Name: "$strcasecmp", syntax: exactly(2)},
		{Name: "$substr", syntax: exactly(3)},
		{Name: "$substrBytes", syntax: exactly(3)},
		{Name: "$substrCP", syntax: exactly(3)},
		{Name: "$toLower", syntax: exactly(1)},
		{Name: "$toUpper", syntax: exactly(1)},
		{Name: "$trim", syntax: trim.syntax},
	}
}
