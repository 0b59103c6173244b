package report

// Node is a line with the lines under it.
type Node struct {
	Tone     Tone
	Text     string
	Children []Node
}

// Tree draws nodes as the branches of whatever stands above them.
func Tree(nodes []Node) []Line { return branches("", nodes) }

func branches(indent string, nodes []Node) []Line {
	var lines []Line
	for i, node := range nodes {
		branch := "├─ "
		under := "│  "
		if i == len(nodes)-1 {
			branch = "└─ "
			under = "   "
		}
		lines = append(lines, Line{Tone: node.Tone, LeadTone: Faint, Lead: indent + branch, Hang: indent + under, Text: node.Text})
		lines = append(lines, branches(indent+under, node.Children)...)
	}
	return lines
}
