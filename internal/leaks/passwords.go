package leaks

import (
	"net/url"
	"regexp"
	"strings"
	"unicode"
)

// Password says what stands in the place of a password. The value is never kept.
type Password int

// Only a RealPassword shows that a user's password leaked.
const (
	NoPassword Password = iota
	// Placeholder is a variable, a format, a reference or a ciphertext.
	Placeholder
	// MaskedPassword was written over.
	MaskedPassword
	// DoubtfulPassword may be an example, and may be real.
	DoubtfulPassword
	RealPassword
)

var (
	// template is what a shell, a template or a format fills in, anywhere in a value.
	template = compile(`\$\{.*\}|\$\(.*\)|\(\([\w./:" -]+\)\)|\{\{.*\}\}|`+
		`<%.*%>|\{%.*%\}|#\{[\w.@:\[\]'"]+\}|%\(\w+\)[sd]`).needs("{", "(", "<%")
	// placeholder is a whole value that stands for another.
	placeholder = compile(`^(?:<[\pL _./:-]*\d?>|<[\w .-]*(?i:pass|pw|user)[\w .-]*>|<<[\w -]+>>|`+
		`\[[\pL _.-]+\]|\([\pL _-]+\)|\{\d*\}|\{[A-Za-z_][\w.]*(?:[\[(].*[\])])?\}|`+
		`%(?:\d\$)?[sdvq@]|%[A-Za-z_]\w*%|%env\(.*\)%|@[A-Za-z_.]+@|__[A-Z_]+__|\$\d|\$env:\w+|`+
		`\$[A-Z_][A-Z\d_]*|\$[a-z_]+\d?|`+
		`\$[A-Za-z_]*(?i:pass|pw|secret)[A-Za-z_]*|(?:\$[A-Z_]+){2,}|`+"`.*`"+`)$`).
		needs("<", "[", "(", "{", "%", "@", "__", "$", "`")
	// keptElsewhere is a ciphertext, or the address of a value in a store of secrets.
	keptElsewhere = compile(`^(?:ENC[(\[]|\{cipher\}|\$ANSIBLE_VAULT|vault:|op://|ref\+\w+://|arn:aws|@Microsoft\.KeyVault|`+
		`/run/secrets/|encrypted:|(?:ssm|sm|env|file|secretref):|projects/[^/]+/secrets/|`+
		`!(?:vault|Ref|Sub|GetAtt|ImportValue|secret|ENV)$)`).
		needs(":", "ENC", "{", "$", "@", "/", "!")
	// expression is a value of Terraform or of a program that is no literal.
	expression = compile(`^(?:(?:var|local|module|data|each|random_\w+|mongodbatlas_\w+|aws_\w+|vault_\w+|process|os|env|ENV|`+
		`config|cfg|self|this|settings|secrets|args)[.\[]["':]?[A-Za-z_][\w.\[\]"'()-]*|[a-zA-Z_][\w.:]*\((?:["'].*|var\..*)?\))$`).
		needs(".", "[", "(")
	instruction = regexp.MustCompile(`^(?i:(?:your|insert|enter|replace|put)[a-z_ -]*(?:password|pass|pwd)(?:[_ -]?here)?|` +
		`password[_ -]?(?:goes[_ -])?here|placeholder|db_password)$|^(?:[A-Z]+_)*(?:PASSWORD|PASS|PWD)$`)
	mask = regexp.MustCompile(`(?i)^(?:[*•●#]+|x{3,}|\.{3,}|…|[-_?]{3,}|` +
		`[\[<({*_-]*(?:redacted|hidden|masked|removed|filtered|sensitive|censored|scrubbed|omitted)[\]>)}*_-]*)$`)
	partlyMasked = regexp.MustCompile(`(?i)\*{3}|•{2}|…|\.{3}$|x{6}|redacted`)
	exampleWord  = regexp.MustCompile(`(?i)^(?:(?:my)?[_-]?password|passwd|(?:change|replace)[_-]?(?:me|it|this)|` +
		`example|todo|tbd|dummy|n/a)$`)
	// pointer is an alias of YAML, or a few words that say where the password is.
	pointer = regexp.MustCompile(`^\*[A-Za-z_][\w-]*$|^(?i:see|in|from|ask|stored|same as) `)
	// dollarWord is a variable to a shell, and a password elsewhere.
	dollarWord = regexp.MustCompile(`^\$[A-Za-z_]\w*$`)
)

// judgePassword judges a value as it is written, and as a URL would decode it.
func judgePassword(value string) Password {
	asWritten := judgeLiteral(value)
	decoded, err := url.PathUnescape(value)
	if asWritten != RealPassword || err != nil || decoded == value {
		return asWritten
	}
	if strings.Contains(decoded, "{+") {
		decoded = strings.ReplaceAll(decoded, "+", " ")
	}
	asDecoded := judgeLiteral(decoded)
	if asDecoded == DoubtfulPassword && dollarWord.MatchString(decoded) {
		return RealPassword // An encoded $ is a real character, not the start of a variable.
	}
	return asDecoded
}

func judgeLiteral(value string) Password {
	switch {
	case strings.TrimSpace(value) == "":
		return NoPassword
	case mask.MatchString(value):
		return MaskedPassword
	case isPartlyTemplate(value):
		return DoubtfulPassword
	case isPlaceholder(value), instruction.MatchString(value), keptElsewhere.MatchString(value):
		return Placeholder
	case partlyMasked.MatchString(value), exampleWord.MatchString(value), pointer.MatchString(value), dollarWord.MatchString(value):
		return DoubtfulPassword
	default:
		return RealPassword
	}
}

// isPartlyTemplate reports letters or digits around a template. A generated password can look like that.
func isPartlyTemplate(value string) bool {
	if !template.MatchString(value) {
		return false
	}
	// Each search may read the whole value, so their number is limited. Further templates count as letters.
	const mostTemplates = 4
	around := strings.Join(template.expression.Split(value, mostTemplates+1), "")
	return strings.ContainsFunc(around, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
}

func isPlaceholder(value string) bool {
	return template.MatchString(value) || placeholder.MatchString(value) || expression.MatchString(value)
}

// spelledOut returns a user's name, or nothing where a variable or a mask stands in its place.
func spelledOut(name string) string {
	if name == "" || isPlaceholder(name) || mask.MatchString(name) || strings.ContainsAny(name, "<>{}*") || name[0] == '$' {
		return ""
	}
	return name
}
