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
	wordEdge   = regexp.MustCompile(`([a-z\d])([A-Z])`)
	gluedWords = regexp.MustCompile(`\b(pg|db|mongo|mongodb|mysql)(user|username|pass|password|host)\b`)
	// roleWords are tried in order, since db_user_password is a password.
	roleWords = []struct {
		role  role
		shape *regexp.Regexp
	}{
		{passwordRole, regexp.MustCompile(`\b(?:user )?(?:password|passwd|pass|pwd|pw)(?: wo)?\b`)},
		{authDBRole, regexp.MustCompile(`\bauth(?:entication)? ?(?:source|db)(?: name)?\b`)},
		{projectRole, regexp.MustCompile(`\b(?:project|group) ?id\b|\bproject$`)},
		{userRole, regexp.MustCompile(`\b(?:user name|user id$|username|user|login$|uid$)\b`)},
		{hostRole, regexp.MustCompile(`\b(?:(?:cluster|server|connection|srv|jdbc) )?` +
			`(?:host name|hostname|hosts?|servers?|uri|url|address|addr|endpoint|dsn|connection ?string)\b`)},
	}
	// aboutPassword ends a key that describes a password, and holds none.
	aboutPassword = regexp.MustCompile(`\b(?:file|path|length|version|hash|ref|name|key|arn|id|env|var|policy|encoder|prompt|secret)$`)
	synonyms      = map[string]string{"mongodb": "mongo", "mongodbatlas": "mongo", "atlas": "mongo", "database": "db", "databases": "db"}
)

// keyWords gives DB_USER, db.user and databaseUser alike as "db user".
func keyWords(key string) string {
	spaced := strings.ToLower(wordEdge.ReplaceAllString(key, "$1 $2"))
	list := strings.FieldsFunc(spaced, func(r rune) bool { return r > 'z' || !isAlphanumeric(byte(r)) })
	list = strings.Fields(gluedWords.ReplaceAllString(strings.Join(list, " "), "$1 $2"))
	for i, word := range list {
		if synonyms[word] != "" {
			list[i] = synonyms[word]
		}
	}
	return strings.ReplaceAll(strings.Join(slices.Compact(list), " "), "mongo db", "mongo")
}

// keyMeaning is a key's role, and its other words: those tell MONGO_USER from POSTGRES_USER.
type keyMeaning struct {
	role   role
	prefix string
}

var numberedRole = regexp.MustCompile(`\b(user|username|password|pass|host)(\d+)\b`)

func meaningOf(key string) keyMeaning {
	text := numberedRole.ReplaceAllString(keyWords(key), "$1 $2")
	for _, r := range roleWords {
		at := r.shape.FindStringIndex(text)
		if at == nil {
			continue
		}
		if r.role == passwordRole && aboutPassword.MatchString(text[at[1]:]) {
			break
		}
		return keyMeaning{r.role, strings.Join(strings.Fields(text[:at[0]]+" "+text[at[1]:]), " ")}
	}
	// DB_PORT and DB_DRIVER tell about the login of DB_USER.
	return keyMeaning{noRole, text[:max(strings.LastIndex(text, " "), 0)]}
}

// product is what the names around a login say that it is for.
type product int

const (
	// unnamed has only words such as "credentials".
	unnamed product = iota
	// unknownProduct has a name that says nothing, such as that of an application.
	unknownProduct
	someDatabase
	mongoDB
	otherProduct
)

var (
	otherWords = regexp.MustCompile(`\b(?:postgres\w*|pg|pgsql|psql|mysql|mariadb|mssql|sqlserver|sql|oracle|rds|aurora|redshift|snowflake|` +
		`jdbc|datasource|r2dbc|flyway|liquibase|redis|rabbit\w*|amqp|kafka|elastic\w*|opensearch|cassandra|neo4j|influx\w*|clickhouse|couch\w*|` +
		`smtp|mail|email|ftp|sftp|ssh|proxy|docker|registry|npm|git|github|grafana|prometheus|bind|initdb|basicauth|keystore|truststore)\b`)
	otherDatabase = regexp.MustCompile(`\b(?:pg|postgres\w*|mysql|mariadb|mssql|oracle|rds)\b`)
	otherValues   = regexp.MustCompile(`(?i)^(?:jdbc:|org\.)?(?:postgres|pgsql|mysql|mariadb|mssql|sqlserver|oracle)|^(?:5432|3306|1433|1521)$`)
	neutralWords  = regexp.MustCompile(`^(?:(?:credentials?|creds|auth|authentication|users?|data|string|env|environment|locals|tf|var|` +
		`variables|options|config|settings|secrets?|connection|inputs|outputs|values|default|export|e)(?: |$))*$`)
)

func productOf(words string) product {
	list := strings.Fields(words)
	switch {
	case otherWords.MatchString(words):
		return otherProduct
	case slices.ContainsFunc(list, func(word string) bool { return strings.HasPrefix(word, "mongo") }):
		return mongoDB
	case slices.Contains(list, "db"):
		return someDatabase
	case neutralWords.MatchString(words):
		return unnamed
	default:
		return unknownProduct
	}
}

// productOfBlock goes by a block's own name and labels.
func productOfBlock(b *block) product {
	switch {
	case b.resource == "mongodbatlas_database_user":
		return mongoDB
	case b.resource != "", productOf(keyWords(b.image)) == otherProduct && !strings.Contains(b.image, "/"):
		return otherProduct // Other resources of Atlas have passwords too, such as an integration's.
	default:
		return productOf(keyWords(b.name[:min(len(b.name), 200)]))
	}
}
