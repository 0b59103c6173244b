package leavers

import (
	"regexp"
	"slices"
	"strings"
)

var (
	mailStyle   = regexp.MustCompile(`(?i)<[^<>\s]+@[^<>\s]+>|mailto:|^(to|cc|bcc):`)
	fieldName   = regexp.MustCompile(`(?i)^\s*(to|cc|bcc):`)
	displayName = regexp.MustCompile(`"[^"]*"\s*<`)
)

// isRecipients tells a run of recipients, where every address counts, from a table, where one column does.
func isRecipients(lines []string, t table) bool {
	filled := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return !strings.Contains(line, "@") })
	if t.header >= 0 && len(t.rows[t.header].cells) > 1 || len(filled) == 0 {
		return false
	}
	styled := slices.ContainsFunc(filled, mailStyle.MatchString)
	for _, line := range filled {
		for _, entry := range recipients(line) {
			if addressIn(entry) == "" && (!styled || strings.Contains(entry, "@") || len(filled) > 1) {
				return false
			}
		}
	}
	return styled || len(filled) == 1 && len(recipients(filled[0])) > 1
}

// recipients splits a line at semicolons, and at commas and spaces that follow an address.
func recipients(line string) []string {
	var entries []string
	for part := range strings.SplitSeq(displayName.ReplaceAllString(fieldName.ReplaceAllString(line, ""), "<"), ";") {
		entry := ""
		for _, word := range strings.FieldsFunc(part, func(r rune) bool { return r == ',' || r == ' ' || r == '\t' }) {
			if entry += " " + word; strings.Contains(word, "@") {
				entries, entry = append(entries, entry), ""
			}
		}
		if entry != "" {
			entries = append(entries, entry)
		}
	}
	return entries
}

func (l *List) readRecipients(lines []string) {
	for i, line := range lines {
		for _, entry := range recipients(line) {
			if address := addressIn(entry); address != "" {
				l.add(address)
			} else {
				l.Unread = append(l.Unread, lineAt(i+1, entry))
			}
		}
	}
}
