package mailaddr_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
)

const ann, bo = "ann@example.com", "bo@example.com"

var expand = strings.NewReplacer("$A", ann, "$B", bo).Replace

var parser = mailaddr.Parser{
	IsRemark: func(text string) bool { return strings.Contains(text, "Staying") },
	IsProse:  func(text string) bool { return strings.Contains(text, "Approved") },
}

func TestWaysOfWritingOneAddress(t *testing.T) {
	for _, cell := range []string{
		"ANN@Example.com", "$A.", "'$A", `="$A"`, "**$A**", "`$A`", "1. $A", "• $A",
		"mailto:$A", "[$A](mailto:$A)", "ann_example.com#EXT#@tenant.example.net",
		"Ann van der Berg <$A>", "Lee, Ann <$A>", `"Lee, Ann (IT)" <$A>`, "ann <$A>", "Ann Lee - $A", "$A (Ann Lee)",
	} {
		assert.Equal(t, ann, parser.One(expand(cell)), cell)
	}
}

func TestACellWithAnythingElseHasNoAddress(t *testing.T) {
	for _, cell := range []string{
		"", "ann@example", "a***@example.com", "ann @example.com", "$AÂ", "аnn@example.com", // The last а is Cyrillic.
		"$A, $B", "$A ($B)", "$A (Bo Ek)", "ask $A", "Bo Ek, Ann <$A>",
		"Staying <$A>", `"Staying" <$A>`, "Approved By Ann <$A>",
	} {
		assert.Empty(t, parser.One(expand(cell)), cell)
	}
}

func TestAListHoldsOnlyAddressesNamesAndSeparators(t *testing.T) {
	for _, line := range []string{"$A, $B", "$A $B", "$A and $B.", "$A、$B", "<$A> <$B>", "Lee, Ann <$A>; Bo <$B>;"} {
		assert.Equal(t, []string{ann, bo}, parser.List(expand(line)), line)
	}
	for _, line := range []string{"$A or $B", "$A -> $B", "$A <$B>", "$A and $B but not yet"} {
		assert.Nil(t, parser.List(expand(line)), line)
		assert.True(t, parser.StartsWithAddress(expand(line)), line)
	}
	assert.False(t, parser.StartsWithAddress(expand("write to $A")))
}

func TestFindAllIgnoresWhatSurroundsTheAddresses(t *testing.T) {
	assert.Equal(t, []string{ann, bo}, mailaddr.FindAll(expand("ask $A (not x@y) or SMTP:$B.")))
}

func TestResembles(t *testing.T) {
	assert.True(t, mailaddr.Resembles("Zoë Lee", "x.zoe@example.com"))
	assert.True(t, mailaddr.Resembles("Ann Lee", "al7@example.com"))
	assert.False(t, mailaddr.Resembles("Bo Ek", "jumbo@example.com"))
	assert.False(t, mailaddr.Resembles("Example", ann))
}

func TestRarerWaysOfWritingOneAddress(t *testing.T) {
	for _, cell := range []string{
		"_$A_", "'$A'", "SMTP:$A", "(1) $A", "- $A", "$A <$A>", "Bo Ek <$A>", "O'Neil-Lee Jr. <$A>", "Zoe\u0308 <$A>", "山田 <$A>",
		`"Ann Staying" <$A>`, `"Bo (IT)" <$A>`, "<$A>.", "van Berg, Ann <$A>", "$A (Ann Lee),", "$A" + strings.Repeat(",", 201),
	} {
		assert.Equal(t, ann, parser.One(expand(cell)), cell)
	}
	for _, address := range []string{"_ann@example.com", "o'neil+x@example.com", "zoë@example.com", "ann@example.xn--p1ai"} {
		assert.Equal(t, address, parser.One(address))
	}
}

func TestWhatIsNoDisplayName(t *testing.T) {
	for _, cell := range []string{
		"!$A", "*$A", "$A*", "Âann@example.com", strings.Repeat("a", 250) + ann,
		"Bo Ek $A", "Lee, Ann $A", "ann $A", "Lee,Ann <$A>", "Lee, not her <$A>", "ask ann <$A>", "x $A", "? <$A>", "van <$A>",
		"A B C D E F <$A>", "Bo2 <$A>", "-Bo <$A>", "$A (Ann Lee", "$A Ann Lee)", "$A or <$A>",
		`"` + strings.Repeat("a", 200) + `" <$A>`, "$A " + strings.Repeat("x", 201),
	} {
		assert.Empty(t, parser.One(expand(cell)), cell)
	}
	assert.False(t, parser.IsName("A"+strings.Repeat("a", 200)))
}

func TestEachSeparatorOfAList(t *testing.T) {
	for separator := range strings.FieldsSeq("; | / & + 。 ・ • AND und et y e en och og i") {
		assert.Equal(t, []string{ann, bo}, parser.List(ann+" "+separator+" "+bo), separator)
	}
	assert.Equal(t, []string{ann, bo}, parser.List(expand("Ann ($A), Bo ($B)")))
	for _, line := range []string{"$A, Bo Ek $B", "$A, <x@y>", "x@y, $A", "$A, ! $B", "<$A>$B", "<$A> ($B)", "$A, x@y", ", "} {
		assert.Nil(t, parser.List(expand(line)), line)
	}
}

func TestShortNamesAndInitialsMustStartTheAddress(t *testing.T) {
	assert.True(t, mailaddr.Resembles("Bo Ek", "bo7@example.com"))
	assert.True(t, mailaddr.Resembles("Ann Lee", "la7@example.com"))
	assert.False(t, mailaddr.Resembles("Ann", "aa@example.com"))
}
