package respond

import (
	"regexp"
	"strings"
)

// family is the event types that one pattern matches, so that a sibling which Atlas adds later is classified too.
type family struct {
	group    Group
	sentence string
	pattern  *regexp.Regexp
	// opensWayIn marks a way in that belongs to no principal, so that no listing would show it.
	opensWayIn bool
}

// anyOf matches a whole event type against any of some patterns.
func anyOf(patterns ...string) *regexp.Regexp {
	return regexp.MustCompile("^(?:" + strings.Join(patterns, "|") + ")$")
}

func familyIn(group Group, sentence string, patterns ...string) family {
	return family{group: group, sentence: sentence, pattern: anyOf(patterns...)}
}

func wayIn(sentence string, patterns ...string) family {
	return family{group: Rights, sentence: sentence, pattern: anyOf(patterns...), opensWayIn: true}
}

// The endings by which Atlas says that something was set up or changed, and that it was taken away.
const (
	setUp     = `_(CREATED|ADDED|ENABLED|CONFIGURED|UPDATED|MODIFIED|PATCHED|STARTED|GRANTED|LINKED)(_AUDIT)?`
	takenAway = `_(DELETED|REMOVED|DISABLED|REVOKED|DROPPED|DESTROYED|UNLINKED)(_AUDIT)?`
)

// The subjects of events that are both set up and taken away.
const (
	logExport       = `(.+_)?(LOG_STREAMING|LOG_EXPORT|METRIC_INTEGRATION)(_CONFIGURATION|_REPLAY)?`
	stream          = `STREAM_(PROCESSOR|TENANT|TENANT_CONNECTION)`
	dataCopy        = `(FEDERATED_DATABASE|QUERY_ENGINE_TENANT|DATA_LAKE|INGESTION_PIPELINE|ONLINE_ARCHIVE|BUCKET)`
	privateEndpoint = `(.+_)?(ENDPOINT|PRIVATE_LINK)(_SERVICE|_SERVICE_DEPLOYMENT|_ENTRY|_MODE)?`
	peering         = `(.+_)?PEER(ING)?`
	cloudRole       = `CLOUD_PROVIDER_ACCESS_.+`
	application     = `OAUTH_(CLIENT|CLIENT_SECRET|USER_CONSENT|AUTHORIZATION)`
)

// families are tried in order.
var families = []family{
	familyIn(Data, "set up or changed the export of logs or metrics", logExport+setUp),
	familyIn(Data, "set up or changed stream processing", stream+setUp),
	familyIn(Data, "set up or changed a place that data is copied to or read from", dataCopy+setUp),
	familyIn(Data, "set up or changed an integration with another service",
		`INTEGRATION`+setUp, `(ORG_CONNECTED|CLUSTER_LINKED)_TO_.+`, `DATA_API_SETUP.*`),
	familyIn(Data, "downloaded logs or data", `(.+_)?DOWNLOADED(_.+)?`, `STREAM_TENANT_[A-Z]+_LOGS`, `CHARTS_.+_EXPORTED`),
	familyIn(Data, "restored, exported or downloaded a backup",
		`(CPS|TENANT)_(.+_)?(RESTORE|EXPORT|DOWNLOAD)_(REQUESTED|AUTH|SUCCESSFUL|PARTIAL_SUCCESS|COMPLETED)(_AUDIT)?`),
	familyIn(Data, "changed when backups are made and where they are copied", `CPS_SNAPSHOT_SCHEDULE`+setUp),
	familyIn(Data, "read data through Atlas",
		`DATA_EXPLORER_(CRUD|SESSION)(_.+)?`, `CLUSTER_CONNECTION_(AGGREGATE|FIND|SAMPLE)(_.+)?`),
	familyIn(Data, "moved a project to another organization", `GROUP_MOVED(_.+)?`),
	familyIn(Data, "allowed data sharing", `ORG_DATA_SHARING_.+_ENABLED`, `SHADOW_CLUSTER_(CREATE_EXPOSURE|ORG_OPT_IN)`),

	wayIn("set up or changed a private endpoint", privateEndpoint+setUp),
	wayIn("set up or changed network peering", peering+setUp),
	wayIn("set up or changed a cloud provider's role for Atlas to use", cloudRole+setUp),
	wayIn("set up, changed or authorized an OAuth application", application+setUp),
	wayIn("imported database users or IP entries", `.+_(USERS|WHITELIST|ACCESS_LIST)_IMPORTED`),
	familyIn(Rights, "let someone join a project", `JOIN_GROUP_REQUEST_APPROVED(_AUDIT)?`),
	familyIn(Rights, "changed a team", `TEAM_UPDATED`),

	familyIn(Settings, "turned off the export of logs or metrics", logExport+takenAway, `INTEGRATION`+takenAway),
	familyIn(Settings, "changed or deleted an audit log", `(.+_)?AUDIT_LOGS?_(CONFIGURATION_UPDATED|DELETED)`),
	familyIn(Settings, "changed an alert", `ALERT_CONFIG_CHANGED(_AUDIT)?`, `GROUP_DEFAULT_ALERTS_SETTINGS_CHANGED`),
	familyIn(Settings, "changed from which addresses Atlas can be used", `.+_UI_IP_ACCESS_LIST(_INHERITANCE)?_(ENABLED|DISABLED)`),
	familyIn(Settings, "changed how people or database users sign in",
		`(.+_)?(IDENTITY_PROVIDER|FEDERATION_SETTINGS)_.+`, `DOMAINS?_(CREATED|DELETED|VERIFIED|(DIS)?ASSOCIATED)`,
		`RESTRICT_ORG_MEMBERSHIP_DISABLED`, `CUSTOMER_X509_.+_UPDATED`),
	familyIn(Settings, "gave MongoDB employees access", `RESTRICTED_EMPLOYEE_ACCESS_BYPASS`, `.+_DEBUG_ACCESS_GRANTED`),
	familyIn(Settings, "changed the encryption of stored data", `ENCRYPTION_AT_REST_CONFIGURATION_UPDATED`),
	familyIn(Settings, "changed the protection of backups", `CPS_DATA_PROTECTION_(.*DISABLE.*|UPDATE.*)`),
	familyIn(Settings, "turned on the Data Explorer", `DATA_EXPLORER_ENABLED`),
	familyIn(Settings, "linked the organization to another organization",
		`(BECAME|NEW)_LINKED_ORG`, `BECAME_PAYING_ORG`, `ORG_LINKED_TO_.+`),

	familyIn(Removed, "removed a means of access",
		privateEndpoint+takenAway, peering+takenAway, cloudRole+takenAway, application+takenAway),
	familyIn(Removed, "removed a way to export or share data",
		stream+takenAway, dataCopy+takenAway, `ORG_DATA_SHARING_.+_DISABLED`, `DATA_EXPLORER_DISABLED`,
		`(ORG|CLUSTER)_(DISCONNECTED|CONNECTION_UNINSTALLED|UNLINKED)_(FROM|TO)_(MLAB|VERCEL)`,
		`SHADOW_CLUSTER_(DELETE_EXPOSURE|ORG_OPT_OUT)`),
	familyIn(Removed, "cancelled an invitation", `(ORG|GROUP)_INVITATION_DELETED`),
	familyIn(Removed, "ended the access of MongoDB employees",
		`(EMPLOYEE|.+_DEBUG)_ACCESS_REVOKED`, `REVOKED_EMPLOYEE_ACCESS_BYPASS`, `ORG_EMPLOYEE_ACCESS_RESTRICTED`),
	familyIn(Removed, "restricted access",
		`ORG_(TWO_FACTOR_AUTH|PUBLIC_API_ACCESS_LIST)_REQUIRED`, `RESTRICT_ORG_MEMBERSHIP_ENABLED`, `RESOURCE_POLICY_CREATED`),
}

// familyOf returns the zero family for a type that is in none.
func familyOf(eventType string) family {
	for _, f := range families {
		if f.pattern.MatchString(eventType) {
			return f
		}
	}
	return family{}
}
