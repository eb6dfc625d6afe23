package main

import (
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/kernel"
)

// A file collects the kernels of one target at one precision.
type file struct {
	target
	m         machine
	size      int // of an element, in bytes
	text      strings.Builder
	constants []uint64
	functions []function

	operandType reflect.Type // of the function being written
	gprsUsed    int
}

type function struct {
	name    string
	field   string // in kernel.Set
	listed  bool   // whether that field lists one function for each width
	operand string
}

func newFile(t target, size int) *file {
	f := &file{target: t, size: size}
	f.m = t.machine(f)
	return f
}

func (f *file) lanes() int    { return f.vectorBytes / f.size }
func (f *file) scratch() vreg { return vreg(f.vectorRegs - 1) }

// pick returns the value for the file's precision.
func pick[V any](f *file, single, double V) V {
	if f.size == 4 {
		return single
	}
	return double
}

func (f *file) emit(instruction string, args ...string) {
	fmt.Fprintln(&f.text, strings.TrimRight("\t"+instruction+" "+strings.Join(args, ", "), " "))
}

func (f *file) comment(format string, args ...any) {
	fmt.Fprintf(&f.text, "\n\t// "+format+"\n", args...)
}

func (f *file) label(name string) { fmt.Fprintf(&f.text, "\n%s:\n", name) }

// function writes the kernel for a field of kernel.Set. A width of 0 means that
// the kernel serves all widths.
func (f *file) function(field string, width int, body func()) {
	set := pick(f, reflect.TypeFor[kernel.Set[float32]](), reflect.TypeFor[kernel.Set[float64]]())
	slot, _ := set.FieldByName(field)
	name := strings.ToLower(field[:1]) + field[1:]
	if width > 0 {
		slot.Type, name = slot.Type.Elem(), fmt.Sprint(name, width)
	}
	name += fmt.Sprintf("%sF%d", strings.ToUpper(f.name), 8*f.size)
	f.operandType, f.gprsUsed = slot.Type.In(0).Elem(), 1
	fn := function{name, field, width > 0, f.operandType.Name()}
	f.functions = append(f.functions, fn)

	fmt.Fprintf(&f.text, "\n// func %s(op *%s)\nTEXT ·%[1]s(SB), NOSPLIT|NOFRAME, $0-8\n", name, fn.operand)
	f.m.enter()
	body()
	f.m.leave()
}

// newGPR returns a register that the current function has not used.
func (f *file) newGPR() gpr {
	if f.gprsUsed == gprCount {
		panic("out of general registers in " + f.functions[len(f.functions)-1].name)
	}
	f.gprsUsed++
	return gpr(f.gprsUsed - 1)
}

// field returns the address of an operand. It lays the struct out for a 64-bit
// machine, whatever the generator runs on.
func (f *file) field(name string) mem {
	offset := 0
	for i := range f.operandType.NumField() {
		field := f.operandType.Field(i)
		size, align := layout(field.Type)
		offset = (offset + align - 1) / align * align
		if field.Name == name {
			return at(operands, offset)
		}
		offset += size
	}
	panic("no field " + name + " in " + f.operandType.Name())
}

func layout(t reflect.Type) (size, align int) {
	switch t.Kind() {
	case reflect.Slice:
		return 24, 8
	case reflect.Int:
		return 8, 8
	case reflect.Array:
		size, align = layout(t.Elem())
		return size * t.Len(), align
	}
	return int(t.Size()), int(t.Size())
}

// word loads an integer operand, or the base of a slice, into a new register.
func (f *file) word(name string) gpr {
	r := f.newGPR()
	f.m.loadWord(r, f.field(name))
	f.annotate(name)
	return r
}

// annotate adds a comment to the last instruction.
func (f *file) annotate(note string) {
	text := strings.TrimSuffix(f.text.String(), "\n")
	f.text.Reset()
	f.text.WriteString(text + " // " + note + "\n")
}

// stride is word for a count of elements, which it turns into bytes.
func (f *file) stride(name string) gpr {
	r := f.word(name)
	f.m.shiftLeft(r, bits.TrailingZeros(uint(f.size)))
	return r
}

func (f *file) advance(r gpr, bytes int) { f.m.address(r, at(r, bytes)) }
func (f *file) advanceBy(r, bytes gpr)   { f.m.address(r, mem{r, bytes, 1, 0}) }

func (f *file) floatBits(x float64) uint64 {
	return pick(f, uint64(math.Float32bits(float32(x))), math.Float64bits(x))
}

// constantOffset returns where the table holds the given bits.
func (f *file) constantOffset(bits uint64) int {
	if !slices.Contains(f.constants, bits) {
		f.constants = append(f.constants, bits)
	}
	return slices.Index(f.constants, bits) * f.size
}

func (f *file) assembly() []byte {
	out := []byte(header + "#include \"textflag.h\"\n\n")
	for i, bits := range f.constants {
		out = fmt.Appendf(out, "DATA constants<>+%d(SB)/%d, $0x%0*x\n", i*f.size, f.size, 2*f.size, bits)
	}
	out = fmt.Appendf(out, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", len(f.constants)*f.size)
	return append(out, f.text.String()...)
}

// declarations returns the Go side of the file: a function that makes its Set, and a
// declaration of each kernel for go vet to check the assembly against.
func (f *file) declarations() string {
	var set, kernels strings.Builder
	fmt.Fprintf(&set, "\nfunc %sF%d() *Set[float%[2]d] {\nreturn &Set[float%[2]d]{\nName: %[1]q, Lanes: %[3]d,\n", f.name, 8*f.size, f.lanes())
	for k, fn := range f.functions {
		fmt.Fprintf(&kernels, "\n//go:noescape\nfunc %s(op *%s)\n", fn.name, fn.operand)
		if k == 0 || f.functions[k-1].field != fn.field {
			set.WriteString(fn.field + ": ")
			if fn.listed {
				fmt.Fprintf(&set, "[]func(*%s){", fn.operand)
			}
		}
		set.WriteString(fn.name)
		switch {
		case k+1 < len(f.functions) && f.functions[k+1].field == fn.field:
			set.WriteString(", ")
		case fn.listed:
			set.WriteString("},\n")
		default:
			set.WriteString(",\n")
		}
	}
	return set.String() + "}\n}\n" + kernels.String()
}
