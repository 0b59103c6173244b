package respond

import (
	"cmp"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
)

// Group sorts event types by what they mean for an incident.
type Group string

// The groups.
const (
	Created Group = "created"
	Removed Group = "removed"
	Rights  Group = "rights"
	// Settings weakens the organization's defences or changes sign-in.
	Settings Group = "settings"
	// Data is how data may have left.
	Data Group = "data"
	// Other is every type that does not concern access, and every type that is unknown.
	Other Group = "other"
)

// The events that say who made what.
const (
	keyCreated           = "API_KEY_CREATED"
	keyDeleted           = "API_KEY_DELETED"
	accountCreated       = "SERVICE_ACCOUNT_CREATED"
	accountDeleted       = "SERVICE_ACCOUNT_DELETED"
	secretAdded          = "SERVICE_ACCOUNT_SECRET_ADDED"
	dbUserAdded          = "MONGODB_USER_ADDED"
	dbUserDeleted        = "MONGODB_USER_DELETED"
	invitedToOrg         = "INVITED_TO_ORG"
	invitedToGroup       = "INVITED_TO_GROUP"
	joinedOrg            = "JOINED_ORG"
	removedFromOrg       = "REMOVED_FROM_ORG"
	orgInvitationDeleted = "ORG_INVITATION_DELETED"

	dbUserUpdated     = "MONGODB_USER_UPDATED"
	certificateIssued = "MONGODB_USER_X509_CERT_CREATED"
)

// raisesRoles has, for each event that can give roles, the kind of its target.
var raisesRoles = map[string]kind.Kind{
	"USER_ROLES_CHANGED_AUDIT":       kind.User,
	joinedOrg:                        kind.User,
	"JOINED_GROUP":                   kind.User,
	"JOINED_TEAM":                    kind.User,
	"INVITED_TO_TEAM":                kind.User,
	invitedToGroup:                   kind.User,
	"API_KEY_ROLES_CHANGED":          kind.APIKey,
	"API_KEY_ADDED_TO_GROUP":         kind.APIKey,
	"SERVICE_ACCOUNT_ROLES_CHANGED":  kind.ServiceAccount,
	"SERVICE_ACCOUNT_ADDED_TO_GROUP": kind.ServiceAccount,
	"TEAM_ROLES_MODIFIED":            kind.Team,
	"TEAM_ADDED_TO_GROUP":            kind.Team,
}

// meaning is what is known of an event type.
type meaning struct {
	group Group
	// sentence has no actor. It has {} for the target and {entry} for an IP entry.
	sentence string
	// routine sets the types that do not concern access apart from the unknown ones. Both are in the group Other.
	routine    bool
	opensWayIn bool
}

// meaningOf asks the table, then the families, and then the list of routine types.
func meaningOf(eventType string) meaning {
	f := familyOf(eventType)
	if known, found := eventTypes[eventType]; found {
		return meaning{group: known.group, sentence: known.sentence, opensWayIn: f.opensWayIn}
	}
	if f.group != "" {
		return meaning{group: f.group, sentence: f.sentence + " (" + eventType + ")", opensWayIn: f.opensWayIn}
	}
	return meaning{group: Other, sentence: "caused the event " + eventType, routine: isRoutine(eventType)}
}

// mattersWithoutActor reports whether a trace shows the event although Atlas does not say who caused it.
func (m meaning) mattersWithoutActor() bool {
	unknown := m.group == Other && !m.routine
	return m.group == Data || m.group == Settings || m.opensWayIn || unknown
}

// describeEvent returns the group of an event type, and what its actor did. An unknown type stands for itself.
func describeEvent(eventType, target, entry string) (Group, string) {
	m := meaningOf(eventType)
	if m.group == Other {
		return Other, strings.TrimSpace(m.sentence + " " + target)
	}
	fill := strings.NewReplacer("{}", cmp.Or(target, "(not named)"), "{entry}", cmp.Or(entry, "an address"))
	return m.group, fill.Replace(m.sentence)
}

// eventTypes has each sentence without its actor, with {} for its target and {entry} for an IP entry.
var eventTypes = map[string]struct {
	group    Group
	sentence string
}{
	keyCreated:      {Created, "created API key {}"},
	accountCreated:  {Created, "created service account {}"},
	dbUserAdded:     {Created, "created database user {}"},
	invitedToOrg:    {Created, "invited {} to the organization"},
	invitedToGroup:  {Created, "invited {} to a project"},
	"TEAM_CREATED":  {Created, "created a team"},
	"GROUP_CREATED": {Created, "created a project"},

	"USER_ROLES_CHANGED_AUDIT":                   {Rights, "changed the roles of {}"},
	"JOINED_ORG":                                 {Rights, "added {} to the organization"},
	"JOINED_GROUP":                               {Rights, "added {} to a project"},
	"JOINED_TEAM":                                {Rights, "added {} to a team"},
	"INVITED_TO_TEAM":                            {Rights, "invited {} to a team"},
	"API_KEY_ROLES_CHANGED":                      {Rights, "changed the roles of API key {}"},
	"API_KEY_ADDED_TO_GROUP":                     {Rights, "assigned API key {} to a project"},
	"API_KEY_ACCESS_LIST_ENTRY_ADDED":            {Rights, "added {entry} to the access list of API key {}"},
	"API_KEY_ACCESS_LIST_ENTRY_DELETED":          {Rights, "removed {entry} from the access list of API key {}"},
	"SERVICE_ACCOUNT_ROLES_CHANGED":              {Rights, "changed the roles of service account {}"},
	"SERVICE_ACCOUNT_ADDED_TO_GROUP":             {Rights, "assigned service account {} to a project"},
	"SERVICE_ACCOUNT_SECRET_ADDED":               {Rights, "added a secret to service account {}"},
	"SERVICE_ACCOUNT_ACCESS_LIST_ENTRY_ADDED":    {Rights, "added {entry} to the access list of service account {}"},
	"SERVICE_ACCOUNT_ACCESS_LIST_ENTRY_DELETED":  {Rights, "removed {entry} from the access list of service account {}"},
	"OAUTH_CLIENT_SECRET_CREATED":                {Rights, "added a secret to an OAuth client"},
	"TEAM_ROLES_MODIFIED":                        {Rights, "changed the roles of a team"},
	"TEAM_ADDED_TO_GROUP":                        {Rights, "assigned a team to a project"},
	dbUserUpdated:                                {Rights, "changed the password or roles of database user {}"},
	certificateIssued:                            {Rights, "issued a certificate for a database user"},
	"DEVICE_SYNC_DEBUG_X509_CERT_CREATED":        {Rights, "issued a certificate for debugging Device Sync"},
	"MONGODB_ROLE_ADDED":                         {Rights, "created a custom role"},
	"MONGODB_ROLE_UPDATED":                       {Rights, "changed a custom role"},
	"MONGODB_ROLE_DELETED":                       {Rights, "deleted a custom role"},
	"NETWORK_PERMISSION_ENTRY_ADDED":             {Rights, "added {entry} to the IP access list"},
	"NETWORK_PERMISSION_ENTRY_UPDATED":           {Rights, "changed {entry} on the IP access list"},
	"PRIVATE_NETWORK_ENDPOINT_ENTRY_ADDED":       {Rights, "added a private endpoint"},
	"ROLE_MAPPING_CREATED":                       {Rights, "created a role mapping of the identity provider"},
	"ROLE_MAPPING_UPDATED":                       {Rights, "changed a role mapping of the identity provider"},
	"ROLE_MAPPING_DELETED":                       {Rights, "deleted a role mapping of the identity provider"},
	"CLOUD_PROVIDER_ACCESS_AWS_IAM_ROLE_ADDED":   {Rights, "added an AWS IAM role for Atlas to use"},
	"CLOUD_PROVIDER_ACCESS_AWS_IAM_ROLE_UPDATED": {Rights, "changed an AWS IAM role that Atlas uses"},
	"CLOUD_PROVIDER_ACCESS_AWS_IAM_ROLE_DELETED": {Rights, "deleted an AWS IAM role that Atlas used"},
	"AI_MODELS_APIS_API_KEY_CREATED":             {Rights, "created an AI model key"},
	"AI_MODELS_APIS_API_KEY_UPDATED":             {Rights, "changed an AI model key"},

	"REMOVED_FROM_ORG":                   {Removed, "removed {} from the organization"},
	"REMOVED_FROM_GROUP":                 {Removed, "removed {} from a project"},
	"REMOVED_FROM_TEAM":                  {Removed, "removed {} from a team"},
	"API_KEY_DELETED":                    {Removed, "deleted API key {}"},
	"API_KEY_REMOVED_FROM_GROUP":         {Removed, "unassigned API key {} from a project"},
	"SERVICE_ACCOUNT_DELETED":            {Removed, "deleted service account {}"},
	"SERVICE_ACCOUNT_REMOVED_FROM_GROUP": {Removed, "unassigned service account {} from a project"},
	"SERVICE_ACCOUNT_SECRET_DELETED":     {Removed, "deleted a secret of service account {}"},
	"TEAM_DELETED":                       {Removed, "deleted a team"},
	"TEAM_REMOVED_FROM_GROUP":            {Removed, "unassigned a team from a project"},
	"MONGODB_USER_DELETED":               {Removed, "deleted database user {}"},
	"MONGODB_USER_X509_CERT_REVOKED":     {Removed, "revoked a certificate of a database user"},
	"NETWORK_PERMISSION_ENTRY_REMOVED":   {Removed, "removed {entry} from the IP access list"},
	"AI_MODELS_APIS_API_KEY_DELETED":     {Removed, "deleted an AI model key"},
	"GROUP_DELETED":                      {Removed, "deleted a project"},

	"ORG_TWO_FACTOR_AUTH_OPTIONAL":                   {Settings, "made multi-factor sign-in optional"},
	"ORG_PUBLIC_API_ACCESS_LIST_NOT_REQUIRED":        {Settings, "stopped requiring access lists for the API"},
	"ORG_UI_IP_ACCESS_LIST_DISABLED":                 {Settings, "turned off the IP access list of the web interface"},
	"ORG_EDITED_UI_IP_ACCESS_LIST_ENTRIES":           {Settings, "changed the IP access list of the web interface"},
	"ORG_EMPLOYEE_ACCESS_UNRESTRICTED":               {Settings, "lifted the restriction on MongoDB employees' access"},
	"ORG_SERVICE_ACCOUNT_MAX_SECRET_VALIDITY_EDITED": {Settings, "changed how long a secret may last"},
	"SECURITY_CONTACT_MODIFIED":                      {Settings, "changed the security contact"},
	"CUSTOM_SESSION_TIMEOUT_MODIFIED":                {Settings, "changed how long a sign-in lasts"},
	"ORG_DELEGATION_SETTINGS_UPDATED":                {Settings, "changed which applications may act for others"},
	"ORG_SETTINGS_CONFIGURED":                        {Settings, "connected the organization to a federation"},
	"ORG_SETTINGS_UPDATED":                           {Settings, "changed the organization's settings, perhaps its single sign-on"},
	"ORG_SETTINGS_DELETED":                           {Settings, "deleted the organization's federation settings"},
	"FEDERATION_SETTINGS_CREATED":                    {Settings, "set up a federation"},
	"FEDERATION_SETTINGS_UPDATED":                    {Settings, "changed the federation"},
	"FEDERATION_SETTINGS_DELETED":                    {Settings, "deleted the federation"},
	"OIDC_IDENTITY_PROVIDER_UPDATED":                 {Settings, "changed an OIDC identity provider"},
	"OIDC_IDENTITY_PROVIDER_ENABLED":                 {Settings, "turned on an OIDC identity provider"},
	"OIDC_IDENTITY_PROVIDER_DISABLED":                {Settings, "turned off an OIDC identity provider"},
	"IDENTITY_PROVIDER_CREATED":                      {Settings, "added an identity provider"},
	"IDENTITY_PROVIDER_UPDATED":                      {Settings, "changed an identity provider"},
	"IDENTITY_PROVIDER_DELETED":                      {Settings, "deleted an identity provider"},
	"IDENTITY_PROVIDER_ACTIVATED":                    {Settings, "turned on an identity provider"},
	"IDENTITY_PROVIDER_DEACTIVATED":                  {Settings, "turned off an identity provider"},
	"IDENTITY_PROVIDER_JWKS_REVOKED":                 {Settings, "revoked the signing keys of an identity provider"},
	"DOMAINS_ASSOCIATED":                             {Settings, "linked domains to an identity provider"},
	"RESOURCE_POLICY_MODIFIED":                       {Settings, "changed a resource policy"},
	"RESOURCE_POLICY_DELETED":                        {Settings, "deleted a resource policy"},
	"USER_SECURITY_SETTINGS_UPDATED":                 {Settings, "changed how database users sign in"},
	"AUDIT_LOG_CONFIGURATION_UPDATED":                {Settings, "changed the database audit log"},
	"EMPLOYEE_ACCESS_GRANTED":                        {Settings, "gave MongoDB employees access"},
	"ALERT_CONFIG_DISABLED_AUDIT":                    {Settings, "turned off an alert"},
	"ALERT_CONFIG_DELETED_AUDIT":                     {Settings, "deleted an alert"},

	"CPS_RESTORE_REQUESTED_AUDIT":              {Data, "asked to restore or download a backup"},
	"CPS_RESTORE_SUCCESSFUL":                   {Data, "restored a backup"},
	"CPS_COLLECTION_RESTORE_SUCCESSFUL":        {Data, "restored collections from a backup"},
	"CPS_EXPORT_SUCCESSFUL":                    {Data, "exported a backup"},
	"BUCKET_CREATED_AUDIT":                     {Data, "added a bucket to export backups to"},
	"TENANT_RESTORE_REQUESTED_AUDIT":           {Data, "asked to restore a shared cluster's backup"},
	"TENANT_SNAPSHOT_DOWNLOAD_REQUESTED_AUDIT": {Data, "asked to download a shared cluster's backup"},
	"MONGODB_LOGS_DOWNLOADED":                  {Data, "downloaded database logs"},
	"MONGOT_LOGS_DOWNLOADED":                   {Data, "downloaded search logs"},
	"MONGOSQLD_LOGS_DOWNLOADED":                {Data, "downloaded BI Connector logs"},
	"FEDERATED_DATABASE_QUERY_LOGS_DOWNLOADED": {Data, "downloaded the query logs of a federated database"},
	"ONLINE_ARCHIVE_QUERY_LOGS_DOWNLOADED":     {Data, "downloaded the query logs of an online archive"},
	"DATA_LAKE_QUERY_LOGS_DOWNLOADED":          {Data, "downloaded the query logs of a data lake"},
	"DATA_EXPLORER":                            {Data, "used the Data Explorer"},
	"DATA_EXPLORER_CRUD":                       {Data, "read or changed documents in the Data Explorer"},
	"PUSH_BASED_LOG_EXPORT_ENABLED":            {Data, "turned on the export of logs"},
	"LOG_STREAMING_ENABLED":                    {Data, "turned on the streaming of logs"},
}
