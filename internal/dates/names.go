package dates

import (
	"slices"
	"strings"
)

// months has the names of each month, in lower case and without accents.
var months = [12]string{
	"january januar janner janvier enero gennaio janeiro januari января",
	"february februar fevrier febrero febbraio fevereiro februari февраля",
	"march marz mrz maerz mars marzo marco maart mrt марта",
	"april avril abril aprile апреля",
	"may mai mayo maggio maio mei maj мая",
	"june juni juin junio giugno junho июня",
	"july juli juillet julio luglio julho июля",
	"august aout agosto augustus августа",
	"september septembre septiembre settembre setembro сентября",
	"october oktober octobre octubre ottobre outubro октября",
	"november novembre noviembre novembro ноября",
	"december dezember decembre diciembre dicembre dezembro декабря",
}

// fillers may stand in a date, and do not change it.
var fillers = strings.Fields(`st nd rd th of the de del er le den am г 年 月 日 년 월 일
	mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
	montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche`)

func isFiller(word string) bool { return slices.Contains(fillers, word) }

// MonthNames returns the names of the months and their English abbreviations, separated by spaces.
func MonthNames() string {
	return strings.Join(months[:], " ") + " jan feb mar apr jun jul aug sep sept oct nov dec"
}

// monthNamed returns the number of the only month with a name that starts with a word of three letters or more, or 0.
func monthNamed(word string) int {
	month := 0
	for i, names := range months {
		if len(word) < 3 || !strings.Contains(" "+names, " "+word) {
			continue
		}
		if month > 0 {
			return 0
		}
		month = i + 1
	}
	return month
}
