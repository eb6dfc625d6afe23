package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// stopWords are English that carries no subject, and the phrasing common to all
// doc comments.
var stopWords = strings.Fields(`
	about above according after all allow allows already also always among and another any are
	available back based because been before being below between both but call called caller
	calling calls can cannot case cases corresponding could current currently default defined
	deprecated described describes details did different does doesn done during each either else
	equivalent even every example except false first following follows for from func further get
	gets given has have how however ignored implement implemented implements include included
	includes including indicates instead into its itself just last later least less like made
	make makes many may means might more most much must need needed needs never new next nil non
	none not note now off once one only other otherwise out over own panic panics pass passed per
	possible present provide provided provides rather report reported reports represent
	represented representing represents result resulting results return returned returning
	returns same second see set sets should since single some special specified specifies still
	such support supported supports take takes than that the their them then there these they
	this those three through true two typically under underlying unless until use used useful
	uses using via was way well were what when where whether which while whose will with within
	without would yet you your
`)

var (
	notProse = regexp.MustCompile(`(?m)^\s.*$|https?://\S+|\[[\w./*]+\]`) // code, addresses and links
	longWord = regexp.MustCompile(`\w{3,}`)
	plain    = regexp.MustCompile(`^([A-Za-z][a-z]+|[A-Z]+)$`) // a word or an acronym, not an identifier
)

// docWords returns the words that document a package's exported names.
func docWords(folder string, names []string) (words []string, err error) {
	fset := token.NewFileSet()
	for _, name := range names {
		file, err := parser.ParseFile(fset, filepath.Join(folder, name), nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		for _, comment := range docComments(file) {
			words = append(words, proseWords(comment.Text())...)
		}
	}
	return words, nil
}

func docComments(file *ast.File) []*ast.CommentGroup {
	comments := []*ast.CommentGroup{file.Doc}
	ast.FileExports(file)
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			comments = append(comments, node.Doc)
			return false
		case *ast.GenDecl:
			comments = append(comments, node.Doc)
		case *ast.Field:
			comments = append(comments, node.Doc)
		}
		return true
	})
	return comments
}

func proseWords(text string) (words []string) {
	for _, word := range longWord.FindAllString(notProse.ReplaceAllString(text, " "), -1) {
		if lower := strings.ToLower(word); plain.MatchString(word) && !slices.Contains(stopWords, lower) {
			words = append(words, lower)
		}
	}
	return words
}
