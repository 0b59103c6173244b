package leaks

import (
	"regexp"
	"strings"
)

// product is what a login is for, as far as the names around it tell. A higher value overrules a lower one.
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
	// otherWord is the name of a product other than MongoDB.
	otherWord = regexp.MustCompile(`^(?:postgres\w*|pg|pgsql|psql|mysql|mariadb|mssql|sqlserver|sql|oracle|rds|aurora|` +
		`redshift|snowflake|jdbc|datasource|r2dbc|flyway|liquibase|redis|rabbit\w*|amqp|kafka|elastic\w*|opensearch|` +
		`cassandra|neo4j|influx\w*|clickhouse|couch\w*|smtp|mail|email|ftp|sftp|ssh|proxy|docker|registry|npm|git|github|` +
		`grafana|prometheus|bind|initdb|basicauth|keystore|truststore)$`)
	otherDatabase = compile(`\b(?:pg|postgres\w*|mysql|mariadb|mssql|oracle|rds)\b`).
			needs("pg", "postgres", "sql", "mariadb", "oracle", "rds")
	// otherValues is the driver, the scheme or the port of another database.
	otherValues = regexp.MustCompile(`(?i)^(?:(?:jdbc:|org\.)?(?:postgres|pgsql|mysql|mariadb|mssql|sqlserver|oracle)|` +
		`(?:5432|3306|1433|1521)$)`)
	// neutralWord names no product.
	neutralWord = regexp.MustCompile(`^(?:credentials?|creds|auth|authentication|users?|data|string|env|environment|locals|` +
		`tf|var|variables|options|config|settings|secrets?|connection|inputs|outputs|values|default|export|e)$`)
)

// productOf takes words as keyWords gives them.
func productOf(words string) product {
	found := unnamed
	for word := range strings.FieldsSeq(words) {
		found = max(found, productOfWord(word))
	}
	return found
}

func productOfWord(word string) product {
	switch {
	case strings.HasPrefix(word, "mongo"):
		return mongoDB
	case word == "db":
		return someDatabase
	case otherWord.MatchString(word):
		return otherProduct
	case neutralWord.MatchString(word):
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
	case b.resource != "":
		return otherProduct // Other resources of Atlas have passwords too, such as an integration's.
	case !strings.Contains(b.image, "/") && productOf(keyWords(b.image)) == otherProduct:
		return otherProduct // It is an official image, such as postgres:16.
	default:
		return productOf(keyWords(head(b.name, maxKey)))
	}
}
