package main

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/analysis"
)

// checkBrackets reports a && that stands beside a || without brackets.
func checkBrackets(pass *analysis.Pass, condition *ast.BinaryExpr) {
	if condition.Op != token.LOR {
		return
	}
	for _, side := range []ast.Expr{condition.X, condition.Y} {
		and, ok := side.(*ast.BinaryExpr)
		if ok && and.Op == token.LAND {
			report(pass, and, "put brackets around && beside ||", insert(and.Pos(), "("), insert(and.End(), ")"))
		}
	}
}

// checkFieldNames reports a struct literal with three or more unnamed fields.
func checkFieldNames(pass *analysis.Pass, literal *ast.CompositeLit) {
	literalType := pass.TypesInfo.TypeOf(literal)
	if pointer, ok := literalType.(*types.Pointer); ok {
		literalType = pointer.Elem()
	}
	fields, isStruct := literalType.Underlying().(*types.Struct)
	if !isStruct || len(literal.Elts) < 3 {
		return
	}
	if _, isNamed := literal.Elts[0].(*ast.KeyValueExpr); isNamed {
		return
	}
	var edits []analysis.TextEdit
	for i, value := range literal.Elts {
		edits = append(edits, insert(value.Pos(), fields.Field(i).Name()+": "))
	}
	report(pass, literal, "name the fields", edits...)
}

// checkAssignments reports a statement that assigns several values, as in a, b = f(), g(). A swap is one thing.
func checkAssignments(pass *analysis.Pass, statements []ast.Stmt) {
	for _, statement := range statements {
		assignment, ok := statement.(*ast.AssignStmt)
		if ok && len(assignment.Rhs) > 1 && !isSwap(assignment) {
			report(pass, assignment, "assign one value in each statement")
		}
	}
}

func isSwap(assignment *ast.AssignStmt) bool {
	return len(assignment.Rhs) == 2 &&
		types.ExprString(assignment.Lhs[0]) == types.ExprString(assignment.Rhs[1]) &&
		types.ExprString(assignment.Lhs[1]) == types.ExprString(assignment.Rhs[0])
}

// checkTucked reports an assignment in the head of an if or a switch. The forms that every Go programmer reads as
// one step are allowed: they end in an error or in a bool such as ok.
func checkTucked(pass *analysis.Pass, head ast.Stmt) {
	assignment, ok := head.(*ast.AssignStmt)
	if !ok {
		return
	}
	last := pass.TypesInfo.TypeOf(assignment.Lhs[len(assignment.Lhs)-1])
	isError := types.Identical(last, types.Universe.Lookup("error").Type())
	isCommaOK := len(assignment.Lhs) > 1 && types.Identical(last, types.Typ[types.Bool])
	if len(assignment.Rhs) > 1 || (!isError && !isCommaOK) {
		report(pass, assignment, "give the assignment a line of its own")
	}
}
