// Command stylecheck reports the compressed forms of Go that golangci-lint has no rule for.
// With -fix it rewrites those that have one safe rewriting.
package main

import (
	"go/ast"
	"go/token"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/singlechecker"
)

var analyzer = &analysis.Analyzer{
	Name: "stylecheck",
	Doc:  "report code that is squeezed to save lines",
	Run:  run,
}

func main() { singlechecker.Main(analyzer) }

// run has the signature that the analysis package asks for.
func run(pass *analysis.Pass) (any, error) {
	for _, file := range pass.Files {
		if ast.IsGenerated(file) {
			continue // For example the main package that go test writes, which lists Example functions with unnamed fields.
		}
		isTest := strings.HasSuffix(pass.Fset.File(file.Pos()).Name(), "_test.go")
		ast.Inspect(file, func(node ast.Node) bool {
			checkEverywhere(pass, node)
			if !isTest {
				checkSource(pass, node)
			}
			return true
		})
	}
	return nil, nil
}

func checkEverywhere(pass *analysis.Pass, node ast.Node) {
	if condition, ok := node.(*ast.BinaryExpr); ok {
		checkBrackets(pass, condition)
	}
}

// checkSource holds the rules that tests are spared: their tables read best with unnamed fields.
func checkSource(pass *analysis.Pass, node ast.Node) {
	switch node := node.(type) {
	case *ast.CompositeLit:
		checkFieldNames(pass, node)
	case *ast.BlockStmt:
		checkAssignments(pass, node.List)
	case *ast.CaseClause:
		checkAssignments(pass, node.Body)
	case *ast.CommClause:
		checkAssignments(pass, node.Body)
	case *ast.IfStmt:
		checkTucked(pass, node.Init)
	case *ast.SwitchStmt:
		checkTucked(pass, node.Init)
	}
}

func report(pass *analysis.Pass, node ast.Node, message string, edits ...analysis.TextEdit) {
	diagnostic := analysis.Diagnostic{Pos: node.Pos(), End: node.End(), Message: message}
	if len(edits) > 0 {
		diagnostic.SuggestedFixes = []analysis.SuggestedFix{{Message: message, TextEdits: edits}}
	}
	pass.Report(diagnostic)
}

func insert(at token.Pos, text string) analysis.TextEdit {
	return analysis.TextEdit{Pos: at, End: at, NewText: []byte(text)}
}
