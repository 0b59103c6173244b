package leavers

// This file has every word by which a table that is no known export is read. match.go says how each list is used.
// Words are in lower case and without accents.

// Words that let a table be read without a question. If a word is missing here, the reader asks.
const (
	// A heading means the row's own address if it has one of addressWords, and otherwise only addressFillers.
	addressWords = `email mail upn login logon username principalname signinname user userid account address addresses adresse
		adressen adres courriel mel correo indirizzo posta epost eposta sahkoposti sposti benutzer benutzername anmeldename usuario
		utilisateur identifiant utente gebruiker leaver employee メール アドレス ユーザー名 邮箱 邮件 郵箱 郵件 電郵 信箱 이메일 메일
		почта почты адрес логин`
	addressFillers = `e q work business company corporate office primary main official professional staff worker person member
		atlas mongodb okta google smtp profile windows id value de do di du la electronique electronico eletronico elettronica
		direccion endereco professionnel professionnelle corporativo trabajo aziendale lavoro werk zakelijk geschaftlich
		dienstlich firmen mitarbeiter sluzbowy pocztowy osoite 会社 社用 社員 業務用 電子 电子 工作 公司 企业 员工 地址 주소 회사 업무용
		электронная электронной эл рабочая рабочий`

	// A column under these words says who someone is, so its rows may differ.
	descriptiveWords = colleagueWords + ` name surname forename nickname initials employee person worker user staff leaver id
		number no nr guid sid dn cn ou department dept division team unit organization organisation org company entity employer
		title job position role function grade level band reportsto boss lead approvedby requestedby requestor office location
		site city country region address street zip postal postcode building floor timezone locale language phone telephone
		mobile fax extension cost center centre ticket badge laptop asset gender salary photo url href links etag odata context
		mail login upn alias proxy samaccountname start hire rehire hired joined joining birth birthday created creation
		activated updated modified changed statuschanged lastlogon lastsignin employmenttype contracttype credentials schemas
		meta vorname nachname mitarbeiter mitarbeiterin personalnummer abteilung bereich standort vorgesetzter kostenstelle
		telefon eintritt eintrittsdatum funktion firma nom prenom service departement poste matricule responsable salarie nombre
		apellido departamento puesto cargo empleado nome cognome sobrenome reparto naam voornaam achternaam afdeling functie namn
		navn nimi imie nazwisko dzial 氏名 名前 姓 名 フリガナ ふりがな 部署 所属 役職 社員番号 入社日 部门 部門 职位 工号 이름 성명 부서 직급
		사번 имя фамилия фио отдел должность`
	descriptiveFillers = `e first last middle full given family preferred legal display common short distinguished principal
		object external profile business work primary second secondary other personal private home line direct cell usage code
		date time at on of s de du type value 会社 社員`
	// Everything that JSON nests under these fields is descriptive.
	descriptiveObjects = `_links credentials manager meta name type`
	departments        = `engineering sales marketing finance hr it legal support operations ops product design research
		security data platform accounting procurement devops qa vertrieb einkauf entwicklung buchhaltung`

	noteWords = `note comment remark reason description details info bemerkung bemerkungen kommentar notiz grund commentaire
		remarque motif nota comentario observaciones motivo opmerking 備考 理由 备注 비고 примечание`
	noteFillers = `hr it for additional`

	// A title has one of leavingWords or leaverWords, or one of staffWords. leavingWords also name a leaving date.
	leavingWords = `leaving left terminated termination departure exit offboard offboarding offboarded removal austritt depart
		sortie baja salida uscita uitdienst desligamento 退職 离职 離職 퇴사 увольнения`
	leaverWords = `leaver departing departed remove former revoke deprovision deactivate austritte abgange ausgeschieden uscite
		desligados 退職者 퇴사자 уволенные`
	staffWords = `staff roster employee employees people personnel headcount directory team members workers current active enabled
		employed mitarbeiter belegschaft salaries effectif empleados plantilla dipendenti medewerkers funcionarios 社員 従業員 员工
		員工 직원 сотрудники`
	titleFillers = `please the these following to be for from of by in as and this last list month quarter today kw cw people
		access staff contractors liste der im des du de 一覧 名单 名單 명단`
	// Like a month or a department, these words may head a part of one list.
	batchWords = `q week ticket batch`

	// A JSON array under one of these names does not say who is in it.
	wrapperWords = `value values data result results items records rows resources members people list entry entries
		response body d report`
)

// Words that the guards need. They count even after the user has chosen the column and the rows.
const (
	endDateWords = `lastday lastworking lastwork lastemployment lastdate finalday lwd relieving validuntil validto term end ends
		leaves separation dismissal until resignation retirement expiry expires expiration deactivation deactivated deprovisioned
		letzterarbeitstag letztertag vertragsende ende fin dernierjour cese ultimodia cessazione saida eind laatstewerkdag slut
		最終出社 最終出勤 最后工作`
	startDateWords   = `start hire rehire hired rehired recruit joined joining eintritt wiedereintritt embauche entree alta 入社 入职`
	startDateFillers = `last latest most recent`
	dateFillers      = `date day time dt of on at work worked employee employment contract account access planned scheduled
		actual effective utc datum zum am de du di da contrat fecha data 日 日付 予定 年月 日期 时间 일 일자 дата`

	statusWords   = `status lifecycle decision action approval useraccountcontrol statut estado stato 状態 状态 상태 статус`
	statusFillers = `employee employment empl emp worker position account user hr hiring job work current state code name
		description`

	leftValues = `terminated inactive left leaver leavers leaving resigned retired dismissed separated deprovisioned suspended
		disabled deactivated archived deleted blocked offboarded offboard remove revoke delete former exemployee ausgetreten
		ausgeschieden gekundigt inaktiv inactif parti inactivo baja 退職 退職済 退職済み 离职 離職 퇴사 уволен`
	stayValues = `active current employed stay stays staying keep retain denied rejected aktiv actif activo 在籍 在職 在职 재직
		работает`
	// These mean "stays" only in a column that is already known to be a status.
	workingValues = `a l leave onleave leaveofabsence paidleave unpaidleave parentalleave onboarding`
	// These mean "stays" in a status. In a remark they may be about anything, as in "MFA enabled".
	enabledValues = `enabled activated`
	// A kind of contract means "stays" until the row's leaving date has passed.
	contractValues = `fulltime parttime contractor`

	yesWords     = `true yes y 1 x ja oui si sim wahr vrai はい 是 ✓ ✔ ○`
	noWords      = `false no n 0 nein non nee nao falsch faux いいえ 否 ✗ ×`
	placeholders = `unknown none null nil na nan n/a n.a. k.a. tbd missing blank empty undefined never unbekannt inconnu
		desconocido 不明 なし`

	aliasWords     = `alias proxyaddress othermails otheremails alternateemail additionalemails emails`
	aliasFillers   = `e s mail address noneditable smtp`
	colleagueWords = `manager supervisor contact approver requester`
	// A heading that contains one of these words is about another person.
	otherPeopleWords = colleagueWords + ` boss reports reporting approved requested sponsor assistant delegate recovery emergency
		buddy mentor successor`
)

// Words in a title, a note or a name that make the reader ask, although the table is otherwise clear.
const (
	stayRemarks = stayValues + ` stayer stayers remain remains remaining keeps keeping retained except excluding exclude declined
		exception spare skip ignore hold wait rescinded withdrawn withdrew cancelled canceled postponed extended rehire rehired
		returning transfer transferred transferring moving mover movers promoted joiner joiners starter starters onboarding
		parental maternity paternity sabbatical still pending tbc unconfirmed bleibt bleiben behalten reste restent garder activos
		mantener attivo ativo actief blijft 休職 継続`
	stayPhrases = `do not|don t|dont|not (?:leav|yet|to be|remov|offboard|termin|a leaver)|no longer leav|but not|must not` +
		`|on leave|leave of absence|new hire|nicht|ne pas`
	leftPhrases = `no longer|last day|not with us|ex (?:employee|staff)|quit|fired|laid off|nicht mehr`
	// Capitalised text with one of these words is not a person's name.
	proseWords = colleagueWords + ` ask thanks regards cheers approved requested from cc by not sent signed`
)
