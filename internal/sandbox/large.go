package sandbox

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// LargeOrg is the name of the organization that Large makes.
const LargeOrg = "Globex"

// Large returns an organization at Atlas's limits, times scale: 250 projects, 500 users,
// 500 keys, 200 service accounts, 250 teams and 25,000 database users. The demo's
// credentials own it. The same arguments give the same organization.
func Large(now time.Time, scale int) *World { return Generated(now, 250*scale, 500*scale) }

// Medium is a tenth of Large.
func Medium(now time.Time, scale int) *World { return Generated(now, 25*scale, 50*scale) }

// Generated is Large with some number of projects and people. The rest is in proportion to the projects.
func Generated(now time.Time, size, people int) *World {
	s := story{now}
	random := rand.New(rand.NewPCG(1, 1))
	org := &Org{ID: ID(LargeOrg), Name: LargeOrg}
	for i := range size {
		org.Projects = append(org.Projects, generatedProject(i))
	}

	names := []string{roleReadOnly, dataRead, dataWrite, clusterManager, roleProjectOwner}
	roles := func(projects int) Roles {
		held := Roles{}
		for range projects {
			held[org.Projects[random.IntN(len(org.Projects))].ID] = []string{names[random.IntN(len(names))]}
		}
		return held
	}
	for i := range size {
		name := fmt.Sprintf("team-%04d", i+1)
		org.Teams = append(org.Teams, &Team{ID: ID(name), Name: name, Roles: roles(4)})
	}

	org.Keys = []*Key{s.key(DemoPublicKey, DemoPrivateKey, "atlas-access demo", Roles{InOrg: {roleOrgOwner}})}
	org.Accounts = []*Account{s.demoAccount(roleOrgOwner)}
	for i := range people {
		u := s.person(fmt.Sprintf("person%04d", i+1), float64(random.IntN(110)), roles(5), org.Teams[i/2%size].Name)
		if i < 3 {
			u.Roles[InOrg] = []string{roleOrgOwner}
		}
		org.Users = append(org.Users, u)
	}
	for i := 1; i < 2*size; i++ {
		key := s.key(fmt.Sprintf("key%05d", i), "", fmt.Sprintf("Pipeline %d", i), roles(2))
		if i%5 != 0 {
			s.usedFrom(key, "198.51.100.0/24", float64(random.IntN(110)))
		}
		org.Keys = append(org.Keys, key)
	}
	for i := 1; i < size*4/5; i++ {
		name := fmt.Sprintf("account-%04d", i)
		held := roles(3)
		secret := s.secret("mdb_sa_sk_"+ID(name), 120, float64(random.IntN(110)))
		org.Accounts = append(org.Accounts, s.account("", name, "Generated", held, secret))
	}
	return &World{Orgs: []*Org{org}}
}

// generatedProject returns the project with an index, which has 100 database users.
func generatedProject(i int) *Project {
	p := project(fmt.Sprintf("project-%04d", i+1), 1+i%3)
	p.DBRoles = []*DBRole{{Name: "auditor", Actions: []DBAction{{"FIND", []DBResource{{DB: "app"}}}}}}
	p.AccessList = []AccessEntry{officeEntry, {CIDR: fmt.Sprintf("192.0.2.%d/32", i%250+1), Comment: "Application"}}

	p.DBUsers = append(p.DBUsers, dbUser(adminDB, fmt.Sprintf("Cluster%05d", i+1), "atlasAdmin@admin"))
	for j := range 99 {
		u := dbUser(adminDB, fmt.Sprintf("service-%04d-%02d", i+1, j+1), "readWrite@app")
		if j%10 == 0 {
			u = dbUser(externalDB, "arn:aws:iam::123456789012:role/"+u.Name, "read@app", "auditor@admin")
			u.AWSIAM = "ROLE"
		}
		p.DBUsers = append(p.DBUsers, u)
	}
	return p
}

// Sparse is Large without teams, and with only the demo's service account.
func Sparse(now time.Time, scale int) *World {
	world := Large(now, scale)
	org := world.Orgs[0]
	org.Teams = nil
	org.Accounts = org.Accounts[:1]
	for _, u := range org.Users {
		u.Teams = nil
	}
	return world
}
