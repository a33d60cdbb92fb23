/** Twenty pigeons do not fit nineteen holes, which a solver takes years to see, in little memory. */
export const ENDLESS = `pigeon(1..20). hole(1..19).
at(P, H) v away(P, H) :- pigeon(P), hole(H).
placed(P) :- at(P, _).
:- pigeon(P), not placed(P).
:- at(P, H), at(Q, H), P < Q.
at(P, H)?
`;
