package leaks

import (
	"regexp"
	"strings"
)

var (
	mongoTool = regexp.MustCompile(`\b(?:mongo(?:sh|dump|restore|export|import|stat|top|files)?(?:\.exe)?|dbusers? (?:create|update))[ \t]`)
	shellWord = regexp.MustCompile(`^(?:[ \t]|[\\^` + "`" + `][ \t]*[\n\v])+` +
		`((?:"[^"\n\v]*"|'[^'\n\v]*'|\$?\{\{[^{}\n]*\}\}|\$\([^()\n]*\)|<[\w -]+>|[^\s\v"'])+)`)
	flagRoles = map[string]role{
		"-u": userRole, "--username": userRole, "--user": userRole, "-p": passwordRole, "--password": passwordRole,
		"-h": hostRole, "--host": hostRole, "--uri": hostRole, "--projectId": projectRole,
	}
	commandEnd = regexp.MustCompile(`^(?:&&?|\|\|?|;|\d?>>?|<|#.*)$`)
	unquote    = strings.NewReplacer(`"`, "", `'`, "")
)

// findCommands finds the users that a shell command of MongoDB's gives in flags. It adds their lines to explained.
func findCommands(text string, v variables, explained map[int]bool) []Candidate {
	var found []Candidate
	line := 1
	counted := 0
	matches := mongoTool.FindAllStringIndex(text, -1)
	for _, match := range matches {
		if match[0] < counted {
			continue
		}
		line += strings.Count(text[counted:match[0]], "\n")
		rest := text[match[1]-1 : min(len(text), match[1]+maxConnection)]
		arguments, length := commandWords(rest)
		counted = match[1] - 1 + length
		last := line + strings.Count(rest[:length], "\n")
		c, ok := parseCommand(arguments, v)
		if ok {
			found = append(found, Candidate{Kind: ConnectionString, Places: onLine(line), Connections: []Connection{c}})
			for n := line; n <= last; n++ {
				explained[n] = true
			}
		}
		line = last
	}
	return found
}

// commandWords returns the arguments of one command, and the length of the text that they take.
func commandWords(text string) (arguments []string, length int) {
	for {
		m := shellWord.FindStringSubmatch(text[length:])
		// Another tool begins another command, unless it is the value of a flag.
		afterFlag := len(arguments) > 0 && flagRoles[arguments[len(arguments)-1]] != noRole
		if m == nil || commandEnd.MatchString(m[1]) || (!afterFlag && mongoTool.FindString(m[1]+" ") == m[1]+" ") {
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

func parseCommand(arguments []string, v variables) (c Connection, ok bool) {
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

var flagShape = regexp.MustCompile(`^(?:--[A-Za-z][A-Za-z-]*|-[A-Za-z])(?:=|$)`)
