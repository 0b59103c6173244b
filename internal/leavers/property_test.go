package leavers_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func one[T any](t *rapid.T, items ...T) T { return rapid.SampledFrom(items).Draw(t, "one") }

// nonsense draws a word that no vocabulary has.
func nonsense(t *rapid.T) string { return rapid.StringMatching(`[ZQ][a-z]{2,6}q`).Draw(t, "word") }

const stayer = "xia@example.com"

func drawList(t *rapid.T, people []string) string {
	form := one(t, "%s", "<%s>", `"%s"`, "Pat Example <%s>", `"Example, Pat" <%s>`, "mailto:%s")
	entries := xslices.Map(people, func(address string) string { return fmt.Sprintf(form, address) })
	text := strings.Join(entries, one(t, "\n", "\n\n", "\n- ", ",\n", ", ", "; ", " and "))
	word := nonsense(t)
	above := one(t,
		"", "", "Email\n", "# "+word+"\n", word+" "+stayer+"\n",
		"From: "+stayer+"\n\n", "To: "+stayer+"\n", "# "+stayer+"\n", word+"\n"+stayer+"\n\nLeavers\n")
	below := one(t,
		"", "", "\n", "\n"+word, "\n"+word+"\n"+stayer, "\n\n# "+word+"\n"+stayer,
		" ("+stayer+")", " "+strings.ToLower(word)+" "+stayer, "\n"+word+", "+stayer, "\n"+word+": "+stayer,
		" # ask "+stayer, "\n#N/A", " -> "+stayer)
	return above + text + below
}

// drawRows draws a table. If the stayer has a row of her own, some column tells her row from the leavers' rows.
func drawRows(t *rapid.T, people []string) [][]string {
	type column struct{ heading, leaver, stayer string }
	deciding := one(t,
		column{heading: nonsense(t), leaver: "Za", stayer: "Zb"},
		column{heading: "Status", leaver: nonsense(t)},
		column{heading: nonsense(t), leaver: "true", stayer: "false"},
		column{heading: "Last day", leaver: "2020-01-31"},
		column{
			heading: one(t, "Austritt", nonsense(t)),
			leaver:  "31.01.2020",
			stayer:  one(t, "31.01.2099", "1 Jan 2099", "01/12/2026", nonsense(t)),
		})
	columns := []column{{heading: one(t, "Email", "Work e-mail", "userPrincipalName")}, deciding}
	for _, c := range []column{
		{heading: "Name", leaver: "Pat Example", stayer: "Xia Example"},
		{heading: one(t, "Manager", nonsense(t)), leaver: stayer, stayer: stayer},
		{heading: "Notes", leaver: "ask " + stayer},
	} {
		if rapid.IntRange(0, 2).Draw(t, "with "+c.heading) == 0 {
			columns = append(columns, c)
		}
	}
	columns = rapid.Permutation(columns).Draw(t, "columns")

	everyone := slices.Concat(people, one(t, nil, []string{stayer}))
	rows := [][]string{xslices.Map(columns, func(c column) string { return c.heading })}
	for _, address := range rapid.Permutation(everyone).Draw(t, "rows") {
		rows = append(rows, xslices.Map(columns, func(c column) string {
			switch {
			case c.leaver == "":
				return address
			case address == stayer:
				return c.stayer
			default:
				return c.leaver
			}
		}))
	}
	return rows
}

func drawTable(t *rapid.T, people []string) string {
	rows := drawRows(t, people)
	separator := one(t, ",", ";", "\t", "|")
	quote := one(t, "", `"`)
	firstRow := one(t, 0, 0, 1) // The headings may be missing.
	var lines []string
	for _, cells := range rows[firstRow:] {
		lines = append(lines, quote+strings.Join(cells, quote+separator+quote)+quote)
	}
	return one(t, "", "", nonsense(t)+"\n\n") + strings.Join(lines, one(t, "\n", "\r\n"))
}

func drawJSON(t *rapid.T, people []string) string {
	rows := drawRows(t, people)
	objects := xslices.Map(rows[1:], func(cells []string) string {
		var fields []string
		for i, cell := range cells {
			fields = append(fields, fmt.Sprintf("%q:%q", rows[0][i], cell))
		}
		return "{" + strings.Join(fields, ",") + "}"
	})
	bare, _ := json.Marshal(people)
	array := one(t, string(bare), "["+strings.Join(objects, ",\n")+"]")
	wrapper := one(t, "%s", `{"value":%s}`, `{"by":"`+stayer+`","users":%s}`, `{"users":%s,"`+nonsense(t)+`":["`+stayer+`"]}`)
	return fmt.Sprintf(wrapper, array)
}

func TestWhateverSurroundsTheLeaversNobodyElseGoesAndNobodyIsSkippedInSilence(t *testing.T) {
	var exact, reported, refused int
	atlastest.Check(t, 3000, func(t *rapid.T) {
		address := rapid.StringMatching(`[a-w][a-z]{1,5}([.'+_-][a-z0-9]{1,4})?@example\.com`)
		people := rapid.SliceOfNDistinct(address, 1, 4, rapid.ID).Draw(t, "leavers")
		text := one(t, drawList, drawTable, drawJSON)(t, people)
		list, err := read(text, leavers.Options{})
		switch {
		case err != nil:
			refused++
		case len(list.Unread) > 0:
			reported++
			require.Subset(t, people, list.Emails(), text)
		default:
			exact++
			require.ElementsMatch(t, people, list.Emails(), text)
		}
	})
	t.Logf("%d exact, %d reported, %d refused", exact, reported, refused)
	require.Greater(t, min(exact, reported, refused), 50)
}

func FuzzRead(f *testing.F) {
	for _, text := range accepted {
		f.Add([]byte(expand(text)), "", false)
	}
	for text := range refused {
		f.Add([]byte(expand(text)), "Status=Active", true)
	}
	f.Add([]byte(newBook(f).saved()), "", false)
	f.Fuzz(func(t *testing.T, raw []byte, condition string, allRows bool) {
		options := leavers.Options{AllRows: allRows, Now: today}
		parsed, err := leavers.ParseCondition(condition)
		if err == nil {
			options.Where = append(options.Where, parsed)
		}
		list, err := leavers.Read([]leavers.File{{Name: "list", Raw: raw}}, options)
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		require.Positive(t, len(list.Leavers)+len(list.Unread)+len(list.NotDue))
		for _, leaver := range list.Leavers {
			require.Positive(t, leaver.From.Line)
			// An address that was read is read again as itself.
			require.Equal(t, leaver.Email, leavers.Address(leaver.Email))
		}
	})
}

// BenchmarkRead shows that time is linear: each shape at ten times the size.
func BenchmarkRead(b *testing.B) {
	for name, unit := range map[string]string{
		"words":    "word ",
		"one line": "$A, ",
		"list":     "$A\n",
		"table":    "Ann Lee,$A,2020-01-31\n",
		"at signs": "@",
		"json":     `{"email":"$A"}`,
	} {
		for _, size := range []int{20_000, 200_000} {
			b.Run(fmt.Sprint(name, "/", size), func(b *testing.B) {
				files := []leavers.File{{Name: "list", Raw: []byte(expand(strings.Repeat(unit, size)))}}
				if name == "words" {
					files[0].Raw = append(files[0].Raw, ann...)
				}
				for b.Loop() {
					_, _ = leavers.Read(files, leavers.Options{Now: today}) // A refusal takes its time too.
				}
			})
		}
	}
}
