package api

import (
	"fmt"
	"go/ast"
	"go/printer"
	"go/token"
	"strings"
)

// exported describes each exported name of a file in one line.
func exported(file *ast.File) (lines []string) {
	ast.Inspect(file, func(node ast.Node) bool {
		if signature, ok := node.(*ast.FuncType); ok {
			dropNames(signature.Params)
			dropNames(signature.Results)
		}
		return true
	})
	for _, declaration := range file.Decls {
		switch declaration := declaration.(type) {
		case *ast.FuncDecl:
			lines = append(lines, functionLines(declaration)...)
		case *ast.GenDecl:
			lines = append(lines, groupLines(declaration)...)
		}
	}
	return lines
}

// dropNames leaves only the types, since renaming a parameter breaks nobody.
func dropNames(fields *ast.FieldList) {
	if fields == nil {
		return
	}
	var unnamed []*ast.Field
	for _, field := range fields.List {
		for range max(1, len(field.Names)) {
			unnamed = append(unnamed, &ast.Field{Type: field.Type})
		}
	}
	fields.List = unnamed
}

func functionLines(f *ast.FuncDecl) []string {
	if !f.Name.IsExported() || f.Recv != nil && !ast.IsExported(strings.TrimPrefix(oneLine(f.Recv.List[0].Type), "*")) {
		return nil
	}
	dropNames(f.Recv)
	f.Body = nil
	return []string{oneLine(f)}
}

func groupLines(group *ast.GenDecl) (lines []string) {
	var explicit *ast.ValueSpec // a bare constant repeats the one above it
	for position, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			lines = append(lines, typeLines(spec)...)
		case *ast.ValueSpec:
			if spec.Type != nil || spec.Values != nil {
				explicit = spec
			}
			for i, name := range spec.Names {
				if name.IsExported() {
					lines = append(lines, fmt.Sprintf("%s %s%s", group.Tok, name, typeAndValue(explicit, i, position)))
				}
			}
		}
	}
	return lines
}

func typeAndValue(spec *ast.ValueSpec, i, position int) (text string) {
	if spec.Type != nil {
		text = " " + oneLine(spec.Type)
	}
	if i < len(spec.Values) {
		text += " = " + oneLine(spec.Values[i])
	}
	if strings.Contains(text, "iota") {
		text += fmt.Sprintf(" (iota %d)", position)
	}
	return text
}

// typeLines gives each field a line, as a struct may grow. An interface may not, so it has one.
func typeLines(spec *ast.TypeSpec) []string {
	if !spec.Name.IsExported() {
		return nil
	}
	structure, ok := spec.Type.(*ast.StructType)
	if !ok {
		return []string{"type " + oneLine(spec)}
	}
	spec.Type = ast.NewIdent("struct")
	lines := []string{"type " + oneLine(spec)}
	for _, field := range structure.Fields.List {
		description := oneLine(field.Type)
		if field.Tag != nil {
			description += " " + field.Tag.Value
		}
		if field.Names == nil && ast.IsExported(description[strings.LastIndexAny(description, "*.")+1:]) {
			lines = append(lines, fmt.Sprintf("field %s embeds %s", spec.Name, description))
		}
		for _, name := range field.Names {
			if name.IsExported() {
				lines = append(lines, fmt.Sprintf("field %s.%s %s", spec.Name, name, description))
			}
		}
	}
	return lines
}

// oneLine prints with an empty file set, so that the source's line breaks do not show.
func oneLine(node ast.Node) string {
	var text strings.Builder
	if err := printer.Fprint(&text, token.NewFileSet(), node); err != nil {
		panic(err)
	}
	return strings.Join(strings.Fields(text.String()), " ")
}
