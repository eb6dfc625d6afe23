package input

import (
	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/mat"
)

// A Catalogue is known components, if its rows are those.
type Catalogue struct {
	Values        *mat.Dense[float64]
	Names, Labels []string // of its rows and its columns, or nil
}

// ReadCatalogue reads a table, or the H of a model.
func ReadCatalogue(c *cli.Console, file SideFile) (Catalogue, error) {
	if !isModel(file.Path) {
		return file.ReadTable(c)
	}
	if file.flagged {
		return Catalogue{}, cli.Usagef("-%s means nothing for a model", file.outer)
	}
	model, err := ReadModel(file.Path)
	if err != nil {
		return Catalogue{}, err
	}
	return Catalogue{model.H(), ComponentLabels(model), model.Options().ColLabels}, nil
}

// ReadTable reads the file as a table. It refuses a sparse one that is too large to make dense.
func (s *SideFile) ReadTable(c *cli.Console) (Catalogue, error) {
	t, err := s.read(c)
	if err != nil {
		return Catalogue{}, err
	}
	if err := room.Check(s.Path, room.ToLineUp(t.Matrix.Dims())); err != nil {
		return Catalogue{}, err
	}
	values, isDense := t.Matrix.(*mat.Dense[float64])
	if !isDense {
		values = t.Matrix.(*mat.CSR[float64]).Dense()
	}
	return Catalogue{values, t.RowLabels, t.ColLabels}, nil
}

// Ways returns what the components may run along: the columns, or else the rows.
func (k Catalogue) Ways(name string) [2]align.Axis {
	rows, cols := k.Values.Dims()
	return [2]align.Axis{{Name: name, Labels: k.Labels, Len: cols}, {Name: name, Labels: k.Names, Len: rows}}
}

// Facing returns the catalogue with that one of its [Catalogue.Ways] as its columns.
func (k Catalogue) Facing(way int) Catalogue {
	if way == 0 {
		return k
	}
	return Catalogue{k.Values.Transpose(), k.Labels, k.Names}
}
