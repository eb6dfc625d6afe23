package klnmf

import "slices"

// fileHistory is the part of a model's options that says how it came about. It ends the header from version 5 on.
type fileHistory struct {
	L1H, L2H, MinVolume           float64
	OwnPenalty, Updated, AverageW bool
}

func (o *ModelOptions) history() fileHistory {
	return fileHistory{o.L1H, o.L2H, o.MinVolume, o.OwnPenalty, o.Updated, o.AverageW}
}

func (o *ModelOptions) setHistory(h fileHistory) {
	o.L1H, o.L2H, o.MinVolume = h.L1H, h.L2H, h.MinVolume
	o.OwnPenalty, o.Updated, o.AverageW = h.OwnPenalty, h.Updated, h.AverageW
}

// guessHistory is for a file before version 5, which does not state it. It takes the rows of W, their
// labels, and the file's evidence or nil. It also returns how many rows the model stands for.
//
// The command labelled an average row, and a Learner left it without a label. An update's W has fewer
// rows than its evidence. The penalties on H left no trace.
func guessHistory(rows, rank int, rowLabels []string, evidence *Evidence) (h fileHistory, evidenceRows float64) {
	const largestW = 1 << 22 // entries that the command kept
	byCommand := slices.Equal(rowLabels, []string{"average row"})
	switch {
	case evidence != nil:
		evidenceRows = evidence.Rows
	case byCommand:
		evidenceRows = float64(max(givenRows, largestW/rank))
	case rows == 1:
		evidenceRows = givenRows
	default:
		evidenceRows = float64(rows)
	}
	standsForMore := rows > 0 && evidenceRows > float64(rows)
	h.AverageW = byCommand || rows == 1 && rowLabels == nil && standsForMore
	h.Updated = standsForMore && !byCommand
	return h, evidenceRows
}
