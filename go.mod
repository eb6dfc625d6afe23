module github.com/go-nmf/nmf

go 1.24
