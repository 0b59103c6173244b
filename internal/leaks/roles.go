package leaks

import (
	"regexp"
	"slices"
	"strings"
)

// role is what a setting gives to a login.
type role int

const (
	noRole role = iota
	userRole
	passwordRole
	hostRole
	projectRole
	authDBRole
	roleCount
)

var (
	gluedWords = compile(`\b(pg|db|mongo|mongodb|mysql)(user|username|pass|password|host)\b`).needs("user", "pass", "host")

	passwordWords = compile(`\b(?:user )?(?:password|passwd|pass|pwd|pw)(?: wo)?\b`).needs("pass", "pw")
	authDBWords   = compile(`\bauth(?:entication)? ?(?:source|db)(?: name)?\b`).needs("auth")
	projectWords  = compile(`\b(?:project|group) ?id\b|\bproject$`).needs("project", "group")
	userWords     = compile(`\b(?:user name|user id$|username|user|login$|uid$)\b`).needs("user", "login", "uid")
	hostWords     = compile(`\b(?:(?:cluster|server|connection|srv|jdbc) )?`+
		`(?:host name|hostname|hosts?|servers?|uri|url|address|addr|endpoint|dsn|connection ?string)\b`).
		needs("host", "server", "uri", "url", "addr", "endpoint", "dsn", "connection")

	// roleWords are tried in order, since db_user_password is a password.
	roleWords = []struct {
		role  role
		shape pattern
	}{
		{role: passwordRole, shape: passwordWords},
		{role: authDBRole, shape: authDBWords},
		{role: projectRole, shape: projectWords},
		{role: userRole, shape: userWords},
		{role: hostRole, shape: hostWords},
	}

	// aboutPassword ends a key that describes a password, and holds none.
	aboutPassword = regexp.MustCompile(`\b(?:file|path|length|version|hash|ref|name|key|arn|id|env|var|policy|encoder|prompt|secret)$`)
	synonyms      = map[string]string{"mongodb": "mongo", "mongodbatlas": "mongo", "atlas": "mongo", "database": "db", "databases": "db"}
)

// keyWords gives DB_USER, db.user and databaseUser alike as "db user".
func keyWords(key string) string {
	spaced := strings.ToLower(splitCamelCase(key))
	list := strings.FieldsFunc(spaced, func(r rune) bool { return r > 'z' || !isAlphanumeric(byte(r)) })
	list = strings.Fields(gluedWords.ReplaceAllString(strings.Join(list, " "), "$1 $2"))
	for i, word := range list {
		if synonyms[word] != "" {
			list[i] = synonyms[word]
		}
	}
	return strings.ReplaceAll(strings.Join(slices.Compact(list), " "), "mongo db", "mongo")
}

// splitCamelCase puts a space before each capital that follows a small letter or a digit.
func splitCamelCase(key string) string {
	isCapital := func(b byte) bool { return b >= 'A' && b <= 'Z' }
	var spaced strings.Builder
	for i := range len(key) {
		if i > 0 && isCapital(key[i]) && isAlphanumeric(key[i-1]) && !isCapital(key[i-1]) {
			spaced.WriteByte(' ')
		}
		spaced.WriteByte(key[i])
	}
	return spaced.String()
}

// keyMeaning is a key's role, and its other words: those tell MONGO_USER from POSTGRES_USER.
type keyMeaning struct {
	role   role
	prefix string
}

var numberedRole = compile(`\b(user|username|password|pass|host)(\d+)\b`).needs("user", "pass", "host")

func meaningOf(key string) keyMeaning {
	text := numberedRole.ReplaceAllString(keyWords(key), "$1 $2")
	for _, r := range roleWords {
		matches := r.shape.FindAllStringIndex(text, 1)
		if matches == nil {
			continue
		}
		left := text[:matches[0][0]]
		right := text[matches[0][1]:]
		if r.role == passwordRole && aboutPassword.MatchString(right) {
			break
		}
		return keyMeaning{role: r.role, prefix: strings.Join(strings.Fields(left+" "+right), " ")}
	}
	// DB_PORT and DB_DRIVER tell about the login of DB_USER.
	return keyMeaning{role: noRole, prefix: text[:max(strings.LastIndex(text, " "), 0)]}
}
