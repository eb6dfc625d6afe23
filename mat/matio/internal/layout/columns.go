package layout

import (
	"fmt"
	"slices"
	"strings"
)

// sortColumns tells the columns of values from those at either edge that describe the rows.
func (d *detector) sortColumns() *Problem {
	d.keyWidth = keyWidth(d.rows)
	leftmost := d.judgeFirst()
	if leftmost == unclear {
		return d.doubtOfFirst()
	}
	labelled := leftmost >= guessed
	switch {
	case d.header == nil || len(d.header) == d.Width():
	case labelled && len(d.header) == d.Width()-1:
		d.header = slices.Concat([]Cell{{}}, d.header)
	default:
		p := problemf(Malformed, d.top, "the header has %s above rows of %d", Count(len(d.header), "cell"), d.Width())
		if len(d.header) == d.Width()-1 {
			p.see("Labels")
		}
		return p
	}
	lastClass := d.lastClass()
	judgeAlone := func(k int) verdict {
		if k == 0 {
			return leftmost
		}
		return d.judgeLater(k, labelled && k <= lastClass)
	}
	var alike, candidates series
	if d.opts.Labels != No && len(d.rows) > 0 {
		alike = d.findSeries(func(k int) bool { return judgeAlone(k) >= guessed })
	}
	if d.opts.Labels == Auto && len(d.chosen) == 0 {
		candidates = d.outerEdges(alike)
	}
	judge := func(k int) verdict {
		if candidates.excludes(k) {
			return max(judgeAlone(k), guessed)
		}
		return judgeAlone(k)
	}
	first, end := d.span(func(k int) bool { return judge(k) >= guessed || d.holdsText(k) })
	if labelled {
		first = max(first, 1)
	}
	var unlike []int
	if d.opts.Labels != No {
		unlike = d.unlikeColumns(d.between(first, end), alike)
	}
	d.warnOfColumns(first, end, judge, unlike)
	return d.assign(first, end)
}

// warnOfColumns names the numbers that were set aside on a guess, the values that are unlike the
// rest, and the outermost ones if they may be names.
func (d *detector) warnOfColumns(first, end int, judge func(k int) verdict, unlike []int) {
	aside := slices.DeleteFunc(slices.Concat(d.between(0, first), d.between(end, d.Width())), func(k int) bool { return judge(k) != guessed })
	if len(aside) > 0 {
		p := d.columnProblem(SetAside, aside, "the numbers in %s were taken to describe the rows, and are not data")
		if aside[0] > 0 && first > 0 {
			p.Reason += "; naming the label columns keeps the others"
			p.see("LabelColumns")
		} else {
			p.see("Labels")
		}
		d.Warnings = append(d.Warnings, p)
	}
	if len(unlike) > 0 {
		const reason = "the numbers in %s were read as data, but may describe the rows, as they are constant or their titles are unlike the rest"
		d.Warnings = append(d.Warnings, d.columnProblem(Ambiguous, unlike, reason).see("Drop", "LabelColumns"))
	}
	for _, k := range slices.Compact([]int{first, end - 1}) {
		if first <= k && k < end && !d.listed(k) && !slices.Contains(unlike, k) && judge(k) == suspect {
			p := d.columnProblem(Ambiguous, []int{k}, "%s was read as data, but may hold labels")
			if k == 0 && len(d.chosen) == 0 {
				p.see("Labels")
			} else {
				p.see("LabelColumns", "Drop")
			}
			d.Warnings = append(d.Warnings, p)
		}
	}
}

func (d *detector) doubtOfFirst() *Problem {
	if len(d.header) == d.Width()-1 {
		return d.columnProblem(Ambiguous, []int{0}, "the line above is one cell short, so it may be a title, or a header over row labels in %s").see("Labels")
	}
	return d.columnProblem(Ambiguous, []int{0}, "%s may hold labels that are numbers, or data").see("Labels")
}

// columnProblem returns a Problem at the first cell of the columns, which format must name.
func (d *detector) columnProblem(fault Fault, columns []int, format string) *Problem {
	const most = 12
	var named []string
	for _, k := range columns[:min(len(columns), most)] {
		if len(d.header) == d.Width() && d.header[k].Filled() {
			named = append(named, fmt.Sprintf("column %.60q", d.opts.inUTF8(nameOf(d.header[k]))))
		} else {
			named = append(named, fmt.Sprint("column ", d.Start+k+1))
		}
	}
	if len(columns) > most {
		named = append(named, "and more")
	}
	p := problemf(fault, Record{Line: d.rows[0].Line}, format, strings.Join(named, ", "))
	p.Column = d.Start + columns[0] + 1
	return p
}

// span returns the columns between those at either edge that are listed or that describe
// the rows. If that would leave none, the text will have to be refused as values.
func (d *detector) span(describes func(k int) bool) (first, end int) {
	for end = d.Width(); first < end; first++ {
		// An empty column counts if the next one shows that the values have not begun.
		if !d.listed(first) && !describes(first) && !(first > 0 && first+1 < end && d.isEmpty(first) && describes(first+1)) {
			break
		}
	}
	for end-1 > first && (d.listed(end-1) || describes(end-1)) {
		end--
	}
	if first == end {
		return 0, end
	}
	return first, end
}

// holdsText reports whether column k is text. Beyond the first, a few numbers are enough to
// make it values with marks such as "<LOD" among them.
func (d *detector) holdsText(k int) bool {
	cells := column(d.rows, k)
	if k == 0 {
		return isText(cells)
	}
	return countKind(cells, Text) > 10*countKind(cells, Number)
}

func (d *detector) isEmpty(k int) bool { return countKind(column(d.rows, k), Missing) == len(d.rows) }
