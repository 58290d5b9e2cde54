package patternfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/query"
)

// Assays returns the assays of a table with a row for each, or of any pattern
// file that gives each oligo's role, in the order in which they first appear.
func Assays(name string, data []byte, o Options) ([]query.Assay, error) {
	f, err := read(name, data, o)
	if err != nil {
		return nil, err
	}
	assays, err := f.assays()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return assays, nil
}

// unnamedAssay is the name of an assay whose oligos are called just F, R and P.
const unnamedAssay = "assay"

// A group is the oligos of one assay.
type group struct {
	name   string
	oligos []oligo
}

func (f *file) assays() ([]query.Assay, error) {
	for _, o := range f.oligos {
		if wrong := strings.TrimLeft(o.Text, codes); wrong != "" {
			return nil, atLine(o.line, fmt.Errorf("%q in %.80q is not a base or an IUPAC code", wrong[0], o.Label()))
		}
	}
	if f.table != nil {
		if err := f.readLengths(); err != nil {
			return nil, err
		}
	}
	groups, err := f.groups()
	if err != nil {
		return nil, err
	}
	assays := make([]query.Assay, len(groups))
	for i, g := range groups {
		assays[i], err = g.assay(f.Reference)
		if err != nil {
			return nil, err
		}
	}
	return assays, nil
}

// A reading is one way to tell an oligo's assay and role.
type reading func(oligo) (assay string, r role)

// groups sorts the oligos into assays. A name such as RSV_F can be read in two
// ways, so the file decides: the first reading under which every oligo fits is
// taken. If there is none, the error is that of the reading that came closest.
func (f *file) groups() ([]group, error) {
	if f.table != nil && len(f.table.sequences) > 1 {
		return f.groupsOfRows()
	}
	f.fillMergedCells()
	var closest []error
	for _, read := range []reading{byAssayColumn, byName, byStatedRole, byLooseName} {
		groups, misfits := groupBy(f.oligos, read)
		if len(misfits) == 0 {
			return groups, nil
		}
		if closest == nil || len(misfits) < len(closest) {
			closest = misfits
		}
	}
	return nil, closest[0]
}

// fillMergedCells gives an oligo that has a role, but no name and no assay, those
// of the row above: a spreadsheet saves a merged cell in its first row only.
func (f *file) fillMergedCells() {
	for i := 1; i < len(f.oligos); i++ {
		o, above := &f.oligos[i], f.oligos[i-1]
		if o.role == noRole || o.assay != "" {
			continue
		}
		o.assay = above.assay
		o.Name = cmp.Or(o.Name, above.Name)
	}
}

// statedRole returns the role that stands beside an oligo's name.
func (o oligo) statedRole() role { return cmp.Or(o.role, roleInText(o.description)) }

func byAssayColumn(o oligo) (string, role) {
	if o.assay == "" {
		return byName(o)
	}
	_, named := byLooseName(o)
	return o.assay, cmp.Or(o.role, named)
}

func byName(o oligo) (string, role) {
	assay, named := roleInName(o.Name)
	switch stated := o.statedRole(); {
	case named == noRole:
		return o.Name, stated
	case stated != noRole && stated != named:
		return "", noRole
	}
	return assay, named
}

func byStatedRole(o oligo) (string, role) {
	if stated := o.statedRole(); stated != noRole {
		return o.Name, stated
	}
	return roleInName(o.Name)
}

func byLooseName(o oligo) (string, role) {
	stated := o.statedRole()
	for _, read := range []func(string) (string, role){roleInName, roleStartingName, roleEndingName} {
		assay, named := read(o.Name)
		if named != noRole && (stated == noRole || stated == named) {
			return assay, named
		}
	}
	return o.Name, stated
}

// groupBy returns the assays under one reading, and an error for each oligo that fits none.
func groupBy(oligos []oligo, read reading) (groups []group, misfits []error) {
	index := make(map[string]int)
	for _, o := range oligos {
		short := o
		if o.description != "" { // under --full-header, its name holds that too
			short.Name, _ = cutWord(o.Name)
		}
		var name string
		name, o.role = read(short)
		if o.role == noRole {
			misfits = append(misfits, atLine(o.line, fmt.Errorf(
				"%.80q fits no assay: end its name with _F, _R or _P, or use a table with the columns assay, forward, reverse and probe", o.Label())))
			continue
		}
		name = cmp.Or(name, unnamedAssay)
		if _, seen := index[name]; !seen {
			index[name] = len(groups)
			groups = append(groups, group{name: name})
		}
		groups[index[name]].oligos = append(groups[index[name]].oligos, o)
	}
	for _, g := range groups {
		lacking := g.lacks()
		if lacking == noRole {
			continue
		}
		for _, o := range g.oligos {
			misfits = append(misfits, atLine(o.line, fmt.Errorf("%.80q fits no assay: %.80q has no %s", o.Label(), g.name, lacking)))
		}
	}
	return groups, misfits
}

// lacks returns the primer that a group does not have, or noRole.
func (g group) lacks() role {
	for _, r := range [...]role{forward, reverse} {
		if !slices.ContainsFunc(g.oligos, func(o oligo) bool { return o.role == r }) {
			return r
		}
	}
	return noRole
}

// groupsOfRows reads a table with a row for each assay. A row that repeats a name
// adds alternatives, if it is no whole assay itself.
func (f *file) groupsOfRows() ([]group, error) {
	oligos, err := f.withColumnRoles()
	if err != nil {
		return nil, err
	}
	var groups []group
	index := make(map[string]int)
	for len(oligos) > 0 {
		first := oligos[0]
		n := 1
		for n < len(oligos) && oligos[n].line == first.line {
			n++
		}
		g := group{name: cmp.Or(first.assay, fmt.Sprint(unnamedAssay, len(groups)+1)), oligos: oligos[:n:n]}
		oligos = oligos[n:]
		earlier, seen := index[g.name]
		switch {
		case !seen:
			index[g.name] = len(groups)
			groups = append(groups, g)
		case g.lacks() == noRole && groups[earlier].lacks() == noRole:
			return nil, atLine(first.line, fmt.Errorf("the assay on line %d is called %.80q too; rename one, or give alternatives columns of their own",
				groups[earlier].oligos[0].line, g.name))
		default:
			groups[earlier].oligos = append(groups[earlier].oligos, g.oligos...)
		}
	}
	for _, g := range groups {
		if lacking := g.lacks(); lacking != noRole {
			return nil, atLine(g.oligos[0].line, fmt.Errorf("the assay %.80q has no %s", g.name, lacking))
		}
		g.nameOligos()
	}
	return groups, nil
}

// withColumnRoles returns the oligos that have a role by their column. Where the
// headings give none, the columns are forward, reverse and probe, in this order.
func (f *file) withColumnRoles() ([]oligo, error) {
	t := f.table
	line := cmp.Or(t.header.line, t.sample[0].line)
	if slices.Contains(t.roles, forward) && slices.Contains(t.roles, reverse) {
		for i, column := range t.sequences {
			terms := termsOf(t.header.cell(column))
			if t.roles[i] == noRole && !anyAmong(productWords+"target template control ", terms) {
				return nil, atLine(line, fmt.Errorf("%s holds oligos that fit no assay; head it forward, reverse or probe, or leave it out", t.title(column)))
			}
			if t.roles[i] == noRole {
				f.warnf("%s holds bases, and is not used", t.title(column))
			}
		}
		return slices.DeleteFunc(f.oligos, func(o oligo) bool { return o.role == noRole }), nil
	}
	for i, stated := range t.roles {
		if i >= int(probe) || stated != noRole && stated != forward+role(i) {
			return nil, atLine(line, errors.New("the roles of the columns cannot be told; head them forward, reverse and probe"))
		}
	}
	if len(t.sequences) > 2 && t.roles[2] == noRole {
		f.warnf("took columns %d, %d and %d for forward, reverse and probe, as no header says otherwise", t.sequences[0]+1, t.sequences[1]+1, t.sequences[2]+1)
	}
	for i, o := range f.oligos {
		f.oligos[i].role = forward + role(max(slices.Index(t.sequences, o.column), 0))
	}
	return f.oligos, nil
}

// nameOligos names the oligos of a row X_F, X_R and X_P, and alternatives X_F2 and so on.
func (g group) nameOligos() {
	var count [probe + 1]int
	for i, o := range g.oligos {
		count[o.role]++
		g.oligos[i].Name = g.name + "_" + " FRP"[o.role:o.role+1]
		if count[o.role] > 1 {
			g.oligos[i].Name += fmt.Sprint(count[o.role])
		}
	}
}

func (g group) assay(reference Reference) (query.Assay, error) {
	a := query.Assay{Name: g.name}
	var product lengths
	for _, o := range g.oligos {
		// Where the role stands beside the name, the name alone does not tell the oligos apart.
		if o.Name == g.name || o.Name == "" {
			o.Name = g.name + "_" + " FRP"[o.role:o.role+1]
		}
		switch o.role {
		case forward:
			a.Forward = append(a.Forward, o.Pattern)
		case reverse:
			a.Reverse = append(a.Reverse, o.Pattern)
		default:
			a.Probes = append(a.Probes, o.Pattern)
		}
		if o.product != (lengths{}) && product != (lengths{}) && o.product != product {
			return a, atLine(o.line, fmt.Errorf("the assay %.80q has another length on an earlier line", g.name))
		}
		product = cmp.Or(product, o.product)
	}
	a.MinLength = product.least
	a.MaxLength = product.most
	a.Size = cmp.Or(product.size, g.span(reference))
	primers := shortest(a.Forward) + shortest(a.Reverse)
	if longest := cmp.Or(product.most, product.size); longest > 0 && longest < primers {
		return a, atLine(g.oligos[0].line, fmt.Errorf("a product of %d bases cannot hold the primers of %.80q, which have %d", longest, g.name, primers))
	}
	return a, nil
}

func shortest(oligos []query.Pattern) int {
	return len(slices.MinFunc(oligos, func(a, b query.Pattern) int { return len(a.Text) - len(b.Text) }).Text)
}
