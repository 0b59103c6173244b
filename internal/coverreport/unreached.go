package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/cover"
)

// failure is a statement that returns an error or records a refusal.
type failure struct {
	file string
	line int
	// source is the first line of the statement.
	source string
}

// unreachedInPackage fails if the profile lacks the package, because an empty list would read as full coverage.
func unreachedInPackage(files []*cover.Profile, dir string) ([]failure, error) {
	var failures []failure
	inProfile := false
	for _, file := range files {
		if path.Dir(file.FileName) != dir {
			continue
		}
		inProfile = true
		found, err := unreachedInFile(file)
		if err != nil {
			return nil, err
		}
		failures = append(failures, found...)
	}
	if !inProfile {
		return nil, fmt.Errorf("the profile has no file in %s", dir)
	}
	return failures, nil
}

func unreachedInFile(file *cover.Profile) ([]failure, error) {
	source, err := os.ReadFile(file.FileName)
	if err != nil {
		return nil, err
	}
	positions := token.NewFileSet()
	syntax, err := parser.ParseFile(positions, file.FileName, source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}

	lines := strings.Split(string(source), "\n")
	var failures []failure
	ast.PreorderStack(syntax, nil, func(node ast.Node, parents []ast.Node) bool {
		if !returnsError(node, parents) && !recordsRefusal(node) {
			return true
		}
		start := positions.Position(node.Pos())
		if isUnreached(file.Blocks, start) {
			text := strings.TrimSpace(lines[start.Line-1])
			failures = append(failures, failure{file: file.FileName, line: start.Line, source: text})
		}
		return true
	})
	return failures, nil
}

func isUnreached(blocks []cover.ProfileBlock, at token.Position) bool {
	for _, block := range blocks {
		afterStart := at.Line > block.StartLine || (at.Line == block.StartLine && at.Column >= block.StartCol)
		beforeEnd := at.Line < block.EndLine || (at.Line == block.EndLine && at.Column < block.EndCol)
		if afterStart && beforeEnd {
			return block.Count == 0
		}
	}
	return false
}

// The check goes by names, so that it needs no type information.
var (
	errorTypeName = regexp.MustCompile(`^error$|Error$`)
	refusalName   = regexp.MustCompile(`(?i)refus(e|al)`)
)

// returnsError reports whether node is a return statement whose last value is an error that may not be nil.
func returnsError(node ast.Node, parents []ast.Node) bool {
	statement, ok := node.(*ast.ReturnStmt)
	if !ok || !errorTypeName.MatchString(lastResultType(parents)) {
		return false
	}
	if len(statement.Results) == 0 {
		return true // The error is a named result.
	}
	last := statement.Results[len(statement.Results)-1]
	return types.ExprString(last) != "nil"
}

// lastResultType returns the last result type of the innermost function, or "" if it has no result.
func lastResultType(parents []ast.Node) string {
	for _, parent := range slices.Backward(parents) {
		var results *ast.FieldList
		switch function := parent.(type) {
		case *ast.FuncDecl:
			results = function.Type.Results
		case *ast.FuncLit:
			results = function.Type.Results
		default:
			continue
		}
		if results.NumFields() == 0 {
			return ""
		}
		return types.ExprString(results.List[len(results.List)-1].Type)
	}
	return ""
}

// recordsRefusal reports whether node is a statement such as p.refuse(…) or p.Refusals = append(…).
func recordsRefusal(node ast.Node) bool {
	switch statement := node.(type) {
	case *ast.ExprStmt:
		call, ok := statement.X.(*ast.CallExpr)
		return ok && refusalName.MatchString(types.ExprString(call.Fun))
	case *ast.AssignStmt:
		return statement.Tok != token.DEFINE && refusalName.MatchString(types.ExprString(statement.Lhs[0]))
	default:
		return false
	}
}
