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
	noTitle      title = iota // there is no text to go by
	plainTitle                // it says nothing
	measureTitle              // it could name an axis, or as well a measurement
	timeTitle                 // the same, but a table in its order is a series
	keyTitle                  // it names an axis or a kind of thing
	indexTitle                // it usually says that these identify things
	idTitle                   // it does say so
)

// The names are in lower case, between spaces.
const (
	indexWords = " index name label "
	idNames    = " id userid itemid movieid geneid sampleid entrezid entrez entrezgene taxid id_ref "
	// A thing is a key alone or before a code word, as in "Sample No". In "sample size" it is not.
	thingWords = " gene genes symbol probe probes feature features otu otus barcode barcodes cell sample samples well subject patient participant" +
		" site station user item movie doc document country region state city species word term key "
	codeWords = " no nr num number code name symbol key ref index idx barcode entrez "
	// These may be followed by a unit, as in "Wavelength (nm)" and "time_s".
	axisWords    = " wavelength wavelengths wavenumber wavenumbers lambda nm hz mz m/z date dates datetime timestamp "
	timeWords    = dateWords + "time week second no nr number row position pos channel band frequency freq ppm shift theta angle "
	measureWords = " length energy mass "

	dateWords = " year month day hour minute "
	// Where a feature lies, as featureCounts and BED files say.
	chromosomeWords = " chr chrom chromosome seqnames "
	placeWords      = chromosomeWords + "start end stop chromstart chromend strand length width "
)

func among(list, word string) bool { return word != "" && strings.Contains(list, " "+word+" ") }

func nameOf(c Cell) string { return strings.TrimLeft(string(c.Text), "# ") }

// titleOf judges a name. A bare word such as "index" counts for more in the corner.
func titleOf(c Cell, corner bool) title {
	name := strings.ToLower(nameOf(c))
	words := strings.FieldsFunc(name, func(r rune) bool { return r != '/' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	begins := func(list string) bool { return among(list, words[0]) || among(list, strings.TrimSuffix(words[0], "s")) }
	switch {
	case corner && among(indexWords, name):
		return indexTitle
	case name == "index":
		return timeTitle
	case !corner && name == "id", among(indexWords, name):
		return keyTitle
	case isIDName(c):
		return idTitle
	case len(words) == 0, len(words) > 1 && unicode.IsDigit(rune(words[1][0])): // one of many, as "sample_1" is
		return plainTitle
	case among(axisWords, words[0]), among(thingWords, words[0]) && (len(words) == 1 || among(codeWords, words[1])):
		return keyTitle
	case begins(timeWords):
		return timeTitle
	case begins(measureWords), begins(thingWords):
		return measureTitle
	}
	return plainTitle
}

// isIDName reports whether a column's name says that it identifies things.
func isIDName(c Cell) bool {
	name := nameOf(c)
	lower := strings.ToLower(name)
	if among(indexWords, lower) || among(idNames, lower) || lower == "unnamed: 0" {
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
	f.option = option
	for _, name := range names {
		place, p := f.find(name)
		if p == nil {
			places = append(places, place)
			continue
		}
		from, to, _ := strings.Cut(name, "-")
		first, errFirst := strconv.Atoi(from)
		last, errLast := strconv.Atoi(to)
		if errFirst != nil || errLast != nil || option == "Triplets" {
			return nil, p
		}
		if first < 1 || first > last || last > f.width {
			return nil, problemf(BadOption, f.top, "no columns %s among %d", name, f.width).see(option)
		}
		for position := first; position <= last; position++ {
			places = append(places, position-1)
		}
	}
	return places, nil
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
