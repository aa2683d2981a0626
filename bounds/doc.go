// Package bounds finds what the structure of a stochastic Petri net says about
// its throughput, without exploring a single marking: p-semiflows, visit ratios
// and the linear-programming upper bound of Campos and Silva.
//
// It also adds models of fault tolerance to a net and finds the marking that
// makes up for them, after Rodríguez, Júlvez and Merseguer, "Quantification and
// compensation of the impact of faults in system throughput".
package bounds
