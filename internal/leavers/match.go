package leavers

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/atlas-access/atlas-access/internal/dates"
	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/textnorm"
)

// maxHeading is the length of the longest heading or title that can be recognised.
const maxHeading = 120

// phrase recognises a text that is made only of known words, at least one of them from core. Spaces,
// digits and punctuation do not count, so "E-Mail-Adresse" and "userPrincipalName" need no splitting.
func phrase(core string, fillers ...string) func(string) bool {
	pattern := sync.OnceValue(func() *regexp.Regexp {
		known := anyWord(core + " " + strings.Join(fillers, " "))
		return regexp.MustCompile("^" + known + "*" + anyWord(core) + known + "*$")
	})
	return func(text string) bool {
		hasAddress := strings.LastIndex(text, "@") > 0 // A JSON field may start with @.
		return len(text) <= maxHeading && !hasAddress && pattern().MatchString(textnorm.Letters(text))
	}
}

// anyWord returns a regular expression for any word of a list.
func anyWord(list string) string {
	return "(?:" + strings.Join(strings.Fields(textnorm.Fold(list)), "|") + ")"
}

// oneOf recognises a text that is exactly one word of some lists.
func oneOf(lists ...string) func(string) bool {
	known := map[string]bool{}
	for word := range strings.FieldsSeq(textnorm.Fold(strings.Join(lists, " "))) {
		known[word] = true
	}
	return func(text string) bool { return len(text) <= maxHeading && known[textnorm.Fold(text)] }
}

// mentions recognises a text that has a word of a list. A word in an East Asian script needs no spaces around it.
func mentions(list string) func(string) bool {
	const firstEastAsian = 0x3000
	isKnown := oneOf(list)
	unspaced := slices.DeleteFunc(strings.Fields(list), func(word string) bool { return []rune(word)[0] < firstEastAsian })
	return func(text string) bool {
		if slices.ContainsFunc(textnorm.Words(text), isKnown) {
			return true
		}
		isInText := func(word string) bool { return strings.Contains(text, word) }
		return !textnorm.IsASCII(text) && slices.ContainsFunc(unspaced, isInText)
	}
}

// withS returns the words of some lists, each also with an s: "Leavers", "Austrittsdatum".
func withS(lists ...string) string {
	var forms []string
	for word := range strings.FieldsSeq(strings.Join(lists, " ")) {
		forms = append(forms, word, word+"s")
	}
	return strings.Join(forms, " ")
}

// Titles, and the names of JSON arrays.
var (
	inAnyTitle = strings.Join([]string{titleFillers, batchWords, departments, dates.MonthNames(), withS(addressWords), "e"}, " ")

	isLeaversTitle = phrase(withS(leavingWords, leaverWords), inAnyTitle)
	isStaffTitle   = phrase(staffWords, inAnyTitle, "all is")
	isBatchTitle   = phrase(batchWords+" "+departments+" "+dates.MonthNames(), titleFillers)
	isWrapperName  = phrase(wrapperWords+" "+withS(addressWords), titleFillers, batchWords, "workers")
)

// Headings. A "field" is what fieldOf returns.
var (
	isOwnAddressHeading = phrase(withS(addressWords), addressFillers)
	isAliasField        = phrase(aliasWords, aliasFillers)
	isDescriptiveField  = phrase(descriptiveWords, descriptiveFillers)
	isDescriptiveObject = oneOf(descriptiveObjects)
	isNoteField         = phrase(withS(noteWords), noteFillers, withS(leavingWords))
	isStatusField       = phrase(statusWords, statusFillers)
	isLeavingDateField  = phrase(withS(leavingWords)+" "+endDateWords, dateFillers)
	isStartDateField    = phrase(withS(startDateWords), dateFillers, startDateFillers)
	isEffectiveField    = phrase("effective", dateFillers, "status")
	// A flag is a column of yes and no.
	isStayFlag = phrase(stayValues+" enabled", statusFillers, "is")
	isLeftFlag = phrase(leftValues, statusFillers, "is has")

	// wrapping is the part of a heading that says nothing: a remark in brackets, or a JSON object that only groups fields.
	wrapping = regexp.MustCompile(`(?i)[(\[].*?[)\]]|^urn:.*?:user\.|\.(?:value|\d+)$|` +
		`\b(?:attributes|profile|internal|work|employments?|contracts?|jobs?|hr|\w*(?:info|details|data|fields|nav))[.:]`)
	// These name a date even with unknown words around them.
	clearLeavingDate = regexp.MustCompile(`(?:termination|leaving|exit|separation|dismissal|employeeleave|^leave)date|` +
		`dateof(?:termination|leaving)|last(?:working|work)day|lastday(?:ofwork|worked|$)|terminated(?:at|on)$`)
	clearStartDate = regexp.MustCompile(`hiredate|dateof(?:last|re)?hire|hired(?:at|on)$`)
	otherPerson    = regexp.MustCompile("(?i)" + anyWord(otherPeopleWords))
	secretHeading  = regexp.MustCompile(`(?i)passwor|kennwort|secret|token|pwd`)
)

// Values and remarks.
var (
	isLeftValue       = oneOf(leftValues)
	isStatusValue     = oneOf(leftValues, stayValues, enabledValues)
	isWorkingValue    = oneOf(stayValues, enabledValues, workingValues, contractValues)
	isContractValue   = oneOf(contractValues)
	isStayRemark      = oneOf(stayRemarks)
	isDepartment      = oneOf(departments)
	isYesWord         = oneOf(yesWords)
	isNoWord          = oneOf(noWords)
	isPlaceholderWord = oneOf(placeholders)
	hasStayWord       = mentions(stayRemarks)
	hasLeftWord       = mentions(leftValues + " " + withS(leavingWords) + " " + leaverWords)

	stayPhrase = regexp.MustCompile(`\b(?:` + stayPhrases + `)`)
	leftPhrase = regexp.MustCompile(`\b(?:` + leftPhrases + `)\b`)
	noAddress  = regexp.MustCompile(`(?i)^(?:no|not|keine?) (?:found|known|available|set|account|address|e-?mail(?: address)?)$`)
	// identifier is a number, a date, a telephone number or a code with at least three digits.
	identifier = regexp.MustCompile(`^[+#(]?[A-Za-z]{0,4}[-_]?\d[\d ()./-]{2,}$|^[0-9a-fA-F-]{20,}$`)

	addressParser = mailaddr.Parser{IsRemark: saysStay, IsProse: mentions(proseWords)}
)

// fieldOf is the part of a heading that names its content: "status" of "attributes.status.value".
func fieldOf(heading string) string { return wrapping.ReplaceAllString(heading, "") }

func isLeavingDateHeading(heading string) bool {
	field := fieldOf(heading)
	innermost := field[strings.LastIndex(field, ".")+1:]
	return isLeavingDateField(field) || clearLeavingDate.MatchString(textnorm.Letters(innermost))
}

func isStartDateHeading(heading string) bool {
	return isStartDateField(fieldOf(heading)) || clearStartDate.MatchString(textnorm.Letters(heading))
}

func isAliasHeading(heading string) bool {
	return isAliasField(fieldOf(heading)) && !namesAnotherPerson(heading)
}

// namesAnotherPerson recognises a heading such as "Manager Email" or "work.reportsTo.email".
func namesAnotherPerson(heading string) bool { return otherPerson.MatchString(heading) }

// isDescriptiveHeading recognises the heading of a column that says who someone is.
func isDescriptiveHeading(heading string) bool {
	field := fieldOf(heading)
	object, _, nested := strings.Cut(field, ".")
	return heading == "#" || isDescriptiveField(field) || isOwnAddressHeading(heading) || (nested && isDescriptiveObject(object))
}

func isHeading(text string) bool {
	return isDescriptiveHeading(text) || isLeavingDateHeading(text) || isNoteField(text) || isStatusField(text)
}

func isSecretHeading(heading string) bool { return secretHeading.MatchString(heading) }

// Databases write booleans as t and f. The capitals are not among them: as a status, T often means "terminated".
func isYes(text string) bool     { return text == "t" || isYesWord(text) }
func isNo(text string) bool      { return text == "f" || isNoWord(text) }
func isBoolean(text string) bool { return isYes(text) || isNo(text) }

// isPlaceholder recognises what stands in a cell in place of a value.
func isPlaceholder(cell string) bool {
	bare := strings.Trim(cell, `()<>[]"-–—?. `)
	for _, text := range []string{cell, bare} {
		if isPlaceholderWord(text) || tabular.IsErrorValue(text) {
			return true
		}
	}
	return bare == "" || bare == "0" || noAddress.MatchString(bare)
}

func lacksDate(cell string) bool { return dates.IsZero(cell) || isPlaceholder(cell) }

func saysStay(text string) bool {
	text = strings.ReplaceAll(textnorm.Fold(text), "active directory", "")
	return hasStayWord(text) || stayPhrase.MatchString(strings.Join(textnorm.Words(text), " "))
}

func saysLeft(text string) bool {
	return hasLeftWord(text) || leftPhrase.MatchString(strings.Join(textnorm.Words(text), " "))
}

func isAddress(cell string) bool { return addressParser.One(cell) != "" }

func isAmong(text string, texts []string) bool {
	return slices.ContainsFunc(texts, func(other string) bool { return textnorm.Equal(text, other) })
}
