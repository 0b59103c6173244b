package leavers

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The words by which a table that is no known export is read. A word that is missing here makes the reader ask.
// Once the user has answered, only the words for a status, a date and an alias still count.

const (
	addressWords = `email emails mail mails upn login logon username userprincipalname principalname signinname userid user
		users account accounts address addresses adresse adressen adres adress courriel mel correo indirizzo posta epost eposta
		sahkoposti sposti benutzer benutzername anmeldename usuario utilisateur identifiant utente gebruiker leaver leavers employee
		employees メール メールアドレス アドレス ユーザー名 邮箱 邮件 郵箱 郵件 電郵 信箱 이메일 메일 почта почты адрес логин`
	ownWords = `e work business company corporate office primary main official professional staff worker person member atlas
		mongodb okta google smtp profile windows id value de do di du la electronique electronico eletronico elettronica direccion
		endereco professionnel professionnelle corporativo trabajo aziendale lavoro werk zakelijk geschaftlich geschaftliche
		dienstlich dienstliche firmen mitarbeiter sluzbowy pocztowy osoite 会社 社用 社員 業務用 電子 电子 工作 公司 企业 员工 地址 주소 회사 업무용 электронная
		электронной эл рабочая рабочий`

	aliasWords = `alias aliases proxyaddresses proxyaddress othermails otheremails alternateemail alternateemails
		additionalemails emails`
	aliasFillers = `e mail email address addresses noneditable smtp`
	otherPeople  = `manager managers supervisor boss reports reporting approver approved requester requested sponsor assistant
		delegate recovery emergency contact buddy mentor successor`

	leavingWords = `leaver leavers leaving left departure departures departing departed offboard offboarding offboarded
		offboardings remove removal removals terminated termination terminations exit exits former revoke deprovision deactivate
		austritt austritte abgange ausgeschieden depart departs sortie sorties baja bajas salidas uscite uitdienst desligamento
		desligamentos desligados 退職 退職者 离职 離職 퇴사 퇴사자 уволенные увольнения`
	staffWords = `staff roster employee employees people personnel headcount directory team members workers current active
		enabled employed mitarbeiter belegschaft salaries effectif empleados plantilla dipendenti medewerkers funcionarios 社員 従業員 员工
		員工 직원 сотрудники`
	titleWords = `please the these following to be for from of by in as and this last list week month quarter today kw cw
		ticket batch people access staff contractors liste der im des du de 一覧 名单 名單 명단`
	departments = `engineering sales marketing finance hr it legal support operations ops product design research security data
		platform accounting procurement devops qa vertrieb einkauf entwicklung buchhaltung`

	descriptiveWords = `name names firstname lastname surname forename nickname givenname displayname fullname initials employee
		person worker user staff leaver id number no nr guid sid dn cn ou department dept division team unit organization organisation
		org company entity employer title job position role function grade level band manager supervisor reportsto boss lead approver
		approvedby requester requestedby requestor contact office location site city country region address addresses street zip
		postal postcode building floor timezone locale language languages phone phones telephone mobile fax extension cost center
		centre ticket badge laptop asset gender salary photo url href links etag odata context email emails mail mails login upn alias
		aliases proxy samaccountname start hire rehire hired joined joining birth birthday created creation activated updated modified
		changed statuschanged lastlogin lastlogon lastsignin employeetype usertype workertype employmenttype contracttype credentials
		schemas meta vorname nachname mitarbeiter mitarbeiterin personalnummer abteilung bereich standort vorgesetzter kostenstelle
		telefon eintritt eintrittsdatum funktion firma nom prenom service departement poste matricule responsable salarie nombre
		apellido apellidos departamento puesto cargo empleado nome cognome sobrenome reparto naam voornaam achternaam afdeling functie
		namn navn nimi imie nazwisko dzial 氏名 名前 姓 名 フリガナ ふりがな 部署 所属 役職 社員番号 入社日 姓名 部门 部門 职位 工号 이름 성명 부서 직급 사번 имя фамилия фио отдел
		должность`
	descriptiveFillers = `e first last middle full given family preferred legal display common short distinguished principal object
		external profile business work primary second secondary other personal private home line direct cell usage code date time at
		on of s de du type value 会社 社員`

	leavingDateWords = `lastday lastworking lastwork lastemployment lastdate finalday lwd relieving validuntil validto
		termination terminations terminated
		term end ends exit leaves leaving left departure separation dismissal offboarding offboard until resignation retirement expiry
		expires expiration deactivation deactivated deprovisioned offboarded austritt austritts letzterarbeitstag letztertag
		vertragsende ende sortie depart fin dernierjour baja salida cese ultimodia cessazione uscita saida desligamento uitdienst eind
		laatstewerkdag slut 退職 最終出社 最終出勤 离职 離職 最后工作 퇴사 увольнения`
	startDateWords = `start hire rehire hired rehired recruit joined joining eintritt eintritts wiedereintritt embauche entree alta 入社 入职`
	dateWords      = `date day time datetime dt of on at work worked employee employment contract account access planned scheduled
		actual effective utc datum zum am de du di da contrat fecha data 日 日付 予定 年月 日期 时间 일 일자 дата`

	noteWords = `note notes comment comments remark remarks reason description details info bemerkung bemerkungen kommentar
		notiz grund austrittsgrund commentaire commentaires remarque motif nota notas comentario comentarios observaciones motivo
		opmerking 備考 理由 备注 비고 примечание`

	statusWords   = `status lifecycle decision action approval useraccountcontrol statut estado stato 状態 状态 상태 статус`
	statusFillers = `employee employment empl emp worker position account user hr hiring job work current state code name
		description`
	leftValues = `terminated inactive left leaver leavers leaving resigned retired dismissed separated deprovisioned suspended
		disabled deactivated archived deleted blocked offboarded offboard remove revoke delete former exemployee ausgetreten
		ausgeschieden gekundigt inaktiv inactif parti inactivo baja 退職 退職済 退職済み 离职 離職 퇴사 уволен`
	stayValues = `active enabled employed current stay stays staying keep retain denied rejected aktiv actif activo 在籍 在職 在职
		재직 работает`
	// These say "stays" only in a column that is a status anyway.
	workingValues = `a l leave onleave leaveofabsence paidleave unpaidleave parentalleave onboarding activated`
	// A sort of contract says "stays" unless the row's leaving date has passed.
	contractValues = `fulltime parttime contractor`

	stayRemarks = `active current employed stay stays staying stayer stayers remain remains remaining keep keeps keeping retain
		retained except excluding exclude rejected denied declined exception spare skip ignore hold wait rescinded withdrawn withdrew
		cancelled canceled postponed extended rehire rehired returning transfer transferred transferring moving mover movers promoted
		joiner joiners starter starters onboarding parental maternity paternity sabbatical still pending tbc unconfirmed aktiv bleibt
		bleiben behalten actif reste restent garder activo activos mantener attivo ativo actief blijft 在籍 在職 在职 休職 継続 재직 работает`
	stayPhrases = `do not|don t|dont|not leav|no longer leav|not yet|not to be|not remov|not offboard|not termin` +
		`|not a leaver|but not|must not|on leave|leave of absence|new hire|nicht|ne pas`
	leftPhrases = `no longer|last day|not with us|ex (?:employee|staff)|quit|fired|laid off|nicht mehr`
	otherRoles  = `manager supervisor contact ask thanks regards cheers approved approver requested requester from cc by not
		sent signed`

	yesWords     = `true yes y 1 x ja oui si sim wahr vrai はい 是 ✓ ✔ ○`
	noWords      = `false no n 0 nein non nee nao falsch faux いいえ 否 ✗ ×`
	placeholders = `unknown none null nil na nan n/a n.a. k.a. tbd missing blank empty undefined never unbekannt inconnu 不明 なし`

	wrapperWords = `value values data result results items records rows resources members people list entries response body d
		report entry`
	dateFillers = `st nd rd th of the de del er le den am г 年 月 日 년 월 일 mon tue tues wed thu thur thurs fri sat sun monday
		tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi
		mercredi jeudi vendredi samedi dimanche`
)

// months has each month's names. Any start of three letters or more that fits one month will do.
var months = [12]string{
	"january januar janner janvier enero gennaio janeiro januari января", "february februar fevrier febrero febbraio fevereiro februari февраля",
	"march marz mrz maerz mars marzo marco maart mrt марта", "april avril abril aprile апреля", "may mai mayo maggio maio mei maj мая",
	"june juni juin junio giugno junho июня", "july juli juillet julio luglio julho июля", "august aout agosto augustus августа",
	"september septembre septiembre settembre setembro сентября", "october oktober octobre octubre ottobre outubro октября",
	"november novembre noviembre novembro ноября", "december dezember decembre diciembre dicembre dezembro декабря",
}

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

var (
	sheetError     = regexp.MustCompile(`(?i)^#(?:N/[AD]|NV|[\pL/0]+[!?]|#{2,})(?:$|[,;\t])`)
	brokenBySpaces = regexp.MustCompile(`^\S+ @ ?\S+$|^\S+@ \S+$|^\S+@\S+ \S+$|^\S+ [(\[]?at[)\]]? \S+\.\S+$`)
	greeting       = regexp.MustCompile(`(?i)^(?:hi|hello|hey|dear|hallo|bonjour|hola)\b|[!?]$`)
	secretHeading  = regexp.MustCompile(`(?i)passwor|kennwort|secret|token|pwd`)
	aside          = regexp.MustCompile(`(?:[(\[*]| [-–] ).*`)
	camelHump      = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	// identifier is a number, a date, a telephone number or a code with at least three digits.
	identifier = regexp.MustCompile(`^[+#(]?[A-Za-z]{0,4}[-_]?\d[\d ()./-]{2,}$|^[0-9a-fA-F-]{20,}$`)
	// wrapping is the part of a heading that says nothing: a remark in brackets, or a JSON object that only groups fields.
	wrapping = regexp.MustCompile(`(?i)[(\[].*?[)\]]|^urn:.*?:user\.|\.(?:value|\d+)$|` +
		`\b(?:attributes|profile|internal|work|employments?|contracts?|jobs?|hr|\w*(?:metadata|info|details|data|fields|nav))[.:]`)
	dateWord = regexp.MustCompile(`(?i)date|day|datum`)
	kindWord = regexp.MustCompile(`(?i)status|state|stage|flag|type|category|result|outcome`)
	// These settle a heading wherever they stand in it.
	clearLeavingDate = regexp.MustCompile(`(?:termination|leaving|exit|separation|dismissal|employeeleave|^leave)date|` +
		`dateof(?:termination|leaving)|last(?:working|work)day|lastday(?:ofwork|worked|$)|terminated(?:at|on)$`)
	clearStartDate = regexp.MustCompile(`hiredate|dateof(?:last|re)?hire|hired(?:at|on)$`)
	accountHeading = regexp.MustCompile(`(?i)^(?:profile\.)?(?:(?:work|primary)[ _]?)?` +
		`(?:e?-?mail(?:[ _]?address)?|login|upn|user[ _]?(?:principal[ _]?)?name)$`)
	quarter   = regexp.MustCompile(`(?i)\bq[1-4]\b`)
	noAddress = regexp.MustCompile(`(?i)^(?:no|not|kein|keine) (?:found|known|available|set|account|address|e-?mail(?: address)?)$`)
)

// fold gives lower case without accents.
func fold(text string) string {
	text = strings.ToLower(text)
	if isASCII(text) {
		return text
	}
	return norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case r >= 0x300 && r <= 0x36f:
			return -1
		case r == 'ł':
			return 'l'
		default:
			return r
		}
	}, norm.NFD.String(text)))
}

// wordsOf returns a text's runs of letters, folded.
func wordsOf(text string) []string {
	return strings.FieldsFunc(fold(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

// maxHeading is the length of the longest heading or title that can be recognised.
const maxHeading = 120

// phrase recognises a text that is made only of known words, at least one of them from core. Spaces,
// digits and punctuation do not count, so "E-Mail-Adresse" and "userPrincipalName" need no splitting.
func phrase(core string, fillers ...string) func(string) bool {
	pattern := sync.OnceValue(func() *regexp.Regexp {
		either := func(list string) string { return "(?:" + strings.Join(strings.Fields(fold(list)), "|") + ")" }
		known := either(core + " " + strings.Join(fillers, " "))
		return regexp.MustCompile("^" + known + "*" + either(core) + known + "*$")
	})
	return func(text string) bool {
		return len(text) <= maxHeading && !strings.Contains(strings.TrimPrefix(text, "@"), "@") && pattern().MatchString(strings.Join(wordsOf(quarter.ReplaceAllString(text, " ")), ""))
	}
}

// oneOf recognises a text that is exactly one of some words.
func oneOf(lists ...string) func(string) bool {
	known := map[string]bool{}
	for word := range strings.FieldsSeq(fold(strings.Join(lists, " "))) {
		known[word] = true
	}
	return func(text string) bool { return len(text) <= maxHeading && known[fold(text)] }
}

// mentions recognises a text that has one of some words. Scripts without spaces are searched for it.
func mentions(list string) func(string) bool {
	isKnown := oneOf(list)
	unspaced := slices.DeleteFunc(strings.Fields(list), func(word string) bool { return []rune(word)[0] < 0x3000 })
	return func(text string) bool {
		return slices.ContainsFunc(wordsOf(text), isKnown) ||
			(!isASCII(text) && slices.ContainsFunc(unspaced, func(word string) bool { return strings.Contains(text, word) }))
	}
}

var (
	allMonths = strings.Join(months[:], " ") + " jan feb mar apr jun jul aug sep sept oct nov dec"

	isOwnAddressHeading    = phrase(addressWords, ownWords)
	isAccountHeading       = accountHeading.MatchString
	isAliasField           = phrase(aliasWords, aliasFillers)
	isLeaversTitle         = phrase(leavingWords, titleWords, departments, addressWords, allMonths, "e")
	isStaffTitle           = phrase(staffWords, titleWords, departments, addressWords, allMonths, "e all is")
	isMonthOrTeam          = phrase(allMonths+" ticket batch week "+departments, titleWords)
	isWrapperName          = phrase(wrapperWords+" "+addressWords, titleWords, "workers")
	isDescriptiveField     = phrase(descriptiveWords, descriptiveFillers)
	isLeavingDateField     = phrase(leavingDateWords, dateWords)
	isStartDateField       = phrase(startDateWords, dateWords, "last latest most recent")
	isEffectiveDateHeading = phrase("effective", dateWords, "status")
	isNoteHeading          = phrase(noteWords, "hr it for leaving termination exit")
	isStatusHeading        = phrase(statusWords, statusFillers)
	isStayFlag             = phrase(stayValues, statusFillers, "is")
	isLeftFlag             = phrase(leftValues, statusFillers, "is has")
	isLeftValue            = oneOf(leftValues)
	isStatusWord           = oneOf(leftValues, stayValues, "activated")
	isWorkingWord          = oneOf(stayValues, workingValues, contractValues)
	isContractWord         = oneOf(contractValues)
	isUndecided            = oneOf("tbd tbc tba")
	isStayRemark           = oneOf(stayRemarks)
	isDepartment           = oneOf(departments)
	isYes                  = oneOf(yesWords)
	isNo                   = oneOf(noWords)
	isBoolean              = oneOf(yesWords, noWords)
	isDateFiller           = oneOf(dateFillers)
	isPlaceholderWord      = oneOf(placeholders)
	namesAnotherRole       = mentions(otherRoles)
	mentionsAnotherPerson  = mentions(otherPeople)
	hasStayWord            = mentions(stayRemarks)
	hasLeftWord            = mentions(leftValues + " " + leavingWords)
	leftPhrase             = regexp.MustCompile(`\b(?:` + leftPhrases + `)\b`)
	stayPhrase             = regexp.MustCompile(`\b(?:` + stayPhrases + `)`)
)

// fieldOf is the part of a heading that names its content: "status" of "attributes.status.value".
func fieldOf(heading string) string { return wrapping.ReplaceAllString(heading, "") }

func lettersOf(text string) string { return strings.Join(wordsOf(text), "") }

func isStayValue(text string) bool { return isWorkingWord(lettersOf(text)) }

func isLeavingDateHeading(heading string) bool {
	field := fieldOf(heading)
	leaf := field[strings.LastIndex(field, ".")+1:]
	return isLeavingDateField(field) || clearLeavingDate.MatchString(lettersOf(leaf))
}

func isStartDateHeading(heading string) bool {
	return isStartDateField(fieldOf(heading)) || clearStartDate.MatchString(lettersOf(heading))
}

func isAliasHeading(heading string) bool {
	return isAliasField(fieldOf(heading)) && !namesAnotherPerson(heading)
}

// namesAnotherPerson recognises a heading such as "Manager Email" or "work.reportsTo.email".
func namesAnotherPerson(heading string) bool {
	return mentionsAnotherPerson(camelHump.ReplaceAllString(heading, "$1 $2")) && !isOwnAddressHeading(heading)
}

// isDescriptive recognises the heading of a column that says who someone is. Under a JSON
// field such as "_links", all that is nested describes too.
func isDescriptive(heading string) bool {
	outer, _, nested := strings.Cut(fieldOf(heading), ".")
	return heading == "#" || isDescriptiveField(fieldOf(heading)) || isOwnAddressHeading(heading) ||
		(nested && slices.Contains([]string{"_links", "credentials", "manager", "meta", "name", "type"}, outer))
}

func isHeading(text string) bool {
	return isDescriptive(text) || isLeavingDateHeading(text) || isNoteHeading(text) || isStatusHeading(text)
}

func isSecretHeading(heading string) bool { return secretHeading.MatchString(heading) }

// isNeutralTitle recognises a line between addresses that changes nothing about those below it.
func (s subject) isNeutralTitle(text string) bool {
	return len(wordsOf(quarter.ReplaceAllString(text, ""))) == 0 || s.isTitle(text) || isMonthOrTeam(text)
}

// isPlaceholder recognises what stands in a cell in place of a value.
func isPlaceholder(cell string) bool {
	bare := strings.Trim(cell, `()<>[]"-–—?. `)
	return bare == "" || bare == "0" || isPlaceholderWord(cell) || isPlaceholderWord(bare) || sheetError.MatchString(bare) || sheetError.MatchString(cell) || noAddress.MatchString(bare)
}

func saysStay(text string) bool {
	text = strings.ReplaceAll(fold(text), "active directory", "")
	return hasStayWord(text) || stayPhrase.MatchString(strings.Join(wordsOf(text), " "))
}

func saysLeft(text string) bool {
	return hasLeftWord(text) || leftPhrase.MatchString(strings.Join(wordsOf(text), " "))
}
