package leaks

import (
	"regexp"
	"strings"
)

const toolNames = `mongo(?:sh|dump|restore|export|import|stat|top|files)?(?:\.exe)?`

var (
	mongoTool = compile(`\b(?:`+toolNames+`|dbusers? (?:create|update))[ \t]`).needs("mongo", "dbuser")
	toolName  = compile(`^` + toolNames + `$`).needs("mongo")
	flagShape = regexp.MustCompile(`^(?:--[A-Za-z][A-Za-z-]*|-[A-Za-z])(?:=|$)`)
	// shellWord is the space before a word, which may continue the line, and then the word with its quotes.
	shellWord = regexp.MustCompile(`^(?:[ \t]|[\\^` + "`" + `][ \t]*[\n\v])+` +
		`((?:"[^"\n\v]*"|'[^'\n\v]*'|\$?\{\{[^{}\n]*\}\}|\$\([^()\n]*\)|<[\w -]+>|[^\s\v"'])+)`)
	flagRoles = map[string]role{
		"-u": userRole, "--username": userRole, "--user": userRole, "-p": passwordRole, "--password": passwordRole,
		"-h": hostRole, "--host": hostRole, "--uri": hostRole, "--projectId": projectRole,
	}
	commandEnd = regexp.MustCompile(`^(?:&&?|\|\|?|;|\d?>>?|<|#.*)$`)
	unquote    = strings.NewReplacer(`"`, "", `'`, "")
)

// findCommands finds the users in the flags of MongoDB's shell commands. It adds the lines of those commands to explained.
func findCommands(text string, v variables, explained map[int]bool) []Candidate {
	var found []Candidate
	lines := lineCounter{text: text}
	end := 0
	for _, match := range mongoTool.FindAllStringIndex(text, -1) {
		if match[0] < end {
			continue // It is an argument of the command before.
		}
		afterName := match[1] - 1
		arguments, length := commandWords(head(text[afterName:], maxConnection))
		end = afterName + length

		c, ok := parseCommand(arguments, v)
		if !ok {
			continue
		}
		first := lines.at(match[0])
		last := lines.at(end)
		found = append(found, connectionCandidate(first, c))
		for line := first; line <= last; line++ {
			explained[line] = true
		}
	}
	return found
}

// commandWords returns the arguments of one command, and the length of the text that they take.
func commandWords(text string) (arguments []string, length int) {
	for {
		m := shellWord.FindStringSubmatch(text[length:])
		if m == nil || commandEnd.MatchString(m[1]) {
			return arguments, length
		}
		// Another tool begins another command, unless it is the value of a flag.
		afterFlag := len(arguments) > 0 && flagRoles[arguments[len(arguments)-1]] != noRole
		if !afterFlag && toolName.MatchString(m[1]) {
			return arguments, length
		}

		length += len(m[0])
		word, ends := strings.CutSuffix(m[1], ";")
		if !strings.HasPrefix(word, "`") {
			word = strings.TrimRight(word, "`")
		}
		arguments = append(arguments, unquote.Replace(word))
		if ends {
			return arguments, length
		}
	}
}

// flagValues returns the value that the arguments give for each role.
func flagValues(arguments []string, v variables) [roleCount]string {
	var given [roleCount]string
	for i := 0; i < len(arguments); i++ {
		flag, value, joined := strings.Cut(arguments[i], "=")
		part := flagRoles[flag]
		if part == noRole {
			if isMongoAddress(v.resolve(arguments[i], nil)) {
				given[hostRole] = arguments[i]
			}
			continue
		}

		// Without a value, --password makes the tool ask.
		hasNext := i+1 < len(arguments) && !flagShape.MatchString(arguments[i+1])
		if !joined && hasNext && (part == hostRole || !isMongoAddress(arguments[i+1])) {
			i++
			value = arguments[i]
		}
		given[part] = value
	}
	return given
}

// parseCommand reports false for a command that signs nobody in, or that gives neither a place nor a password.
func parseCommand(arguments []string, v variables) (c Connection, ok bool) {
	given := flagValues(arguments, v)
	if given[userRole] == "" && given[passwordRole] == "" {
		return c, false
	}

	if given[hostRole] != "" {
		c = parseAddress(v.resolve(given[hostRole], nil), v)
	}
	if given[userRole] != "" {
		c.User = spelledOut(v.resolve(given[userRole], nil))
	}
	if given[passwordRole] != "" {
		c.Password = v.password(given[passwordRole], nil)
	}
	id := v.resolve(given[projectRole], nil)
	if projectID.MatchString(id) {
		c.ProjectID = strings.ToLower(id)
	}
	c.readAuth(strings.Join(arguments, " "))
	return c, c.HasPlace() || c.Password >= DoubtfulPassword
}
