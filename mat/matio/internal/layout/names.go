package layout

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A title is what the name of a column, or the corner beside a first line, says of it.
type title int

const (
	noTitle    title = iota // there is no text to go by
	plainTitle              // it says nothing
	keyTitle                // it could name an axis or a kind of thing
	idTitle                 // it says that these identify things
)

// The names are in lower case, between spaces.
const (
	idWords  = " id index name label "
	idNames  = " userid itemid movieid geneid sampleid entrezid entrez entrezgene taxid id_ref "
	keyWords = " gene symbol probe feature otu barcode cell sample well subject patient participant site station user item movie doc document" +
		" country region state city species word term key no nr number row" +
		" wavelength wavenumber lambda nm frequency freq hz mz m/z mass ppm shift energy channel band theta angle position pos length" +
		" date time datetime timestamp year month week day hour minute second "
	timeWords = " year month day hour minute "
	// Where a feature lies, as featureCounts and BED files say.
	placeWords = " chr chrom chromosome seqnames start end stop chromstart chromend strand length width "
)

func among(list, word string) bool { return word != "" && strings.Contains(list, " "+word+" ") }

func nameOf(c Cell) string { return strings.TrimLeft(string(c.Text), "# ") }

// titleOf judges a name. A bare word such as "index" is conclusive only in the corner.
func titleOf(c Cell, corner bool) title {
	name := strings.ToLower(nameOf(c))
	// The first word decides, as in "Wavelength (nm)" and "time_s", unless a number follows,
	// as in "sample_1".
	words := strings.FieldsFunc(name, func(r rune) bool { return r != '/' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	numbered := len(words) > 1 && unicode.IsDigit(rune(words[1][0]))
	switch {
	case isIDName(c) && (corner || !among(idWords, name)):
		return idTitle
	case among(idWords, name), len(words) > 0 && !numbered && (among(keyWords, words[0]) || among(keyWords, strings.TrimSuffix(words[0], "s"))):
		return keyTitle
	}
	return plainTitle
}

// isIDName reports whether a column's name says that it identifies things.
func isIDName(c Cell) bool {
	name := nameOf(c)
	lower := strings.ToLower(name)
	if among(idWords, lower) || among(idNames, lower) || lower == "unnamed: 0" {
		return true
	}
	// userId and user_id, but neither lipid nor COVID.
	stem, ok := strings.CutSuffix(lower, "id")
	camelCase := strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID") && name != strings.ToUpper(name)
	return ok && (camelCase || strings.TrimRight(stem, "_-. ") != stem)
}

// IsSummary reports whether a row's label is one under which HTSeq or STAR counts the reads
// that it could not assign.
func IsSummary(label []byte) bool {
	const summaries = " __no_feature __ambiguous __too_low_aQual __not_aligned __alignment_not_unique N_unmapped N_multimapping N_noFeature N_ambiguous "
	return len(label) > 2 && label[1] == '_' && among(summaries, string(label))
}

// A finder finds the columns that an option lists.
type finder struct {
	option    string
	top       Record
	width     int
	shortfall int // 1 if the header has no cell for the first column
	opts      *Options
	named     bool // some column was found by its name
}

// find takes a position counted from 1, or a name, whose case matters only to break a tie.
func (f *finder) find(name string) (int, *Problem) {
	if position, err := strconv.Atoi(name); err == nil && (position <= f.width || len(f.matches(name)) == 0) {
		if position < 1 || position > f.width {
			return 0, problemf(BadOption, f.top, "no column %d among %d", position, f.width).see(f.option)
		}
		return position - 1, nil
	}
	if f.opts.Header == No {
		return 0, problemf(BadOption, f.top, "column %q cannot be found without a header", name).see(f.option, "Header")
	}
	matches := f.matches(name)
	if len(matches) != 1 {
		return 0, problemf(BadOption, f.top, "the header has %s named %q", Count(len(matches), "column"), name).see(f.option)
	}
	f.named = true
	return matches[0] + f.shortfall, nil
}

func (f *finder) findAll(option string, names []string) (places []int, p *Problem) {
	f.option, places = option, make([]int, len(names))
	for k := 0; k < len(names) && p == nil; k++ {
		places[k], p = f.find(names[k])
	}
	return places, p
}

func (f *finder) matches(name string) (positions []int) {
	for _, equal := range []func(a, b []byte) bool{bytes.Equal, bytes.EqualFold} {
		for k, c := range f.top.Cells {
			text := bytes.TrimPrefix(c.Text, []byte("# "))
			if slices.ContainsFunc([][]byte{text, []byte(f.opts.Legacy(string(text)))}, func(t []byte) bool { return equal(t, []byte(name)) }) {
				positions = append(positions, k)
			}
		}
		if positions != nil {
			break
		}
	}
	return positions
}
