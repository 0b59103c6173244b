package leavers

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// readJSON returns a sheet for each array of addresses or of users, at the top or in a field of an object.
// Several top-level values, as in JSON Lines or in pages saved one after another, are joined.
func readJSON(text string) ([]*sheet, error) {
	pages, err := tabular.ParseJSON(text)
	if err != nil {
		return nil, err
	}
	found := jsonArrays{items: map[string][]*tabular.Node{}}
	for _, page := range pages {
		found.paging.startPage()
		found.collect(page, "")
	}

	var sheets []*sheet
	for _, path := range found.paths {
		items := found.items[path]
		rows, err := tabular.Records(items)
		if err != nil {
			return nil, err
		}
		if xslices.All(items, (*tabular.Node).IsScalar) {
			rows[0].Cells = []string{"email"} // An array of bare addresses has no field names.
		}
		sheets = append(sheets, &sheet{name: path, shape: records, rows: rowsOf(rows), partial: found.paging.partial(len(items))})
	}
	return sheets, nil
}

// jsonArrays are the arrays with addresses in a document, by the path of fields that leads to each.
type jsonArrays struct {
	paths  []string
	items  map[string][]*tabular.Node
	paging paging
}

func (a *jsonArrays) add(path string, items ...*tabular.Node) {
	if a.items[path] == nil {
		a.paths = append(a.paths, path)
	}
	a.items[path] = append(a.items[path], items...)
}

func (a *jsonArrays) collect(n *tabular.Node, path string) {
	if isArrayWithAddress(n) {
		a.add(path, n.Children...)
		return
	}
	isPaging := a.paging.note(n)
	if isPaging || !n.IsObject {
		return
	}
	if path == "" && isUserObject(n) {
		a.add(path, n)
		return
	}
	for _, child := range n.Children {
		a.collect(child, strings.TrimPrefix(path+"."+child.Key, "."))
	}
}

func isArrayWithAddress(n *tabular.Node) bool {
	return n.IsArray && n.Contains(func(inner *tabular.Node) bool { return len(mailaddr.FindAll(inner.Text)) > 0 })
}

// isUserObject tells a single user from an object around a list, which may have the address of its requester too.
func isUserObject(n *tabular.Node) bool {
	for _, field := range n.Children {
		if isArrayWithAddress(field) && !isDescriptiveHeading(field.Key) && !isAliasHeading(field.Key) {
			return false
		}
	}
	return slices.ContainsFunc(n.Children, func(field *tabular.Node) bool {
		if field.Key == "profile" {
			return isUserObject(field)
		}
		return isOwnAddressHeading(field.Key) && isAddress(field.Text)
	})
}
