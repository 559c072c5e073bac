//! Published protocols outside the library, with verdicts that are well known.

use dbp_solver::Engine;

use crate::verdicts;

#[track_caller]
fn expect(body: &str, expected: &str) {
    let text = format!("protocol Classic\n{body}");
    assert_eq!(verdicts(&text, Engine::Search, 4).join(" "), expected);
}

#[test]
fn otway_rees_falls_to_a_type_flaw_alone() {
    let body = "
        roles A, B, S
        fresh A: na, m
        fresh B: nb
        fresh S: k
        let t = senc((na,m,A,B), sh(A,S))
        A -> B: m, A, B, t
        B -> S: m, A, B, t, senc((nb,m,A,B), sh(B,S))
        S -> B: m, senc((na,k), sh(A,S)), senc((nb,k), sh(B,S))
        B -> A: m, senc((na,k), sh(A,S))
        claim A: secret k
        claim B: secret k
    ";
    expect(body, "attack/1 attack/1");
    expect(&format!("matching typed\n{body}"), "safe safe");
}

#[test]
fn yahalom_keeps_its_key() {
    let body = "
        roles A, B, S
        fresh A: na
        fresh B: nb
        fresh S: k
        A -> B: A, na
        B -> S: B, senc((A, na, nb), sh(B,S))
        S -> A: senc((B, k, na, nb), sh(A,S)), senc((A, k), sh(B,S))
        A -> B: senc((A,k), sh(B,S)), senc(nb, k)
        claim A: secret k
        claim B: secret k
        claim B: secret nb
        claim B: agree A on k, nb
    ";
    expect(body, "safe safe safe safe");
}

#[test]
fn woo_lam_authenticates_nobody() {
    let body = "
        roles A, B, S
        fresh B: nb
        A -> B: A
        B -> A: nb
        A -> B: senc(nb, sh(A,S))
        B -> S: senc((A, senc(nb, sh(A,S))), sh(B,S))
        S -> B: senc(nb, sh(B,S))
        claim B: agree A on nb
    ";
    expect(body, "attack/2");
}

#[test]
fn the_server_of_tmn_unmasks_keys() {
    let body = "
        roles A, B, S
        fresh A: ka
        fresh B: kb
        A -> S: B, aenc(ka, pk(S))
        S -> B: A
        B -> S: A, aenc(kb, pk(S))
        S -> A: B, ka ^ kb
        claim A: secret kb
        claim B: secret kb
    ";
    expect(body, "attack/2 attack/2");
}

#[test]
fn lowes_repair_fails_if_the_name_is_added_by_xor() {
    let body = "
        roles A, B
        fresh A: na
        fresh B: nb
        A -> B: aenc((na, A), pk(B))
        B -> A: aenc((nb, na ^ B), pk(A))
        A -> B: aenc(nb, pk(B))
        claim B: secret nb
        claim B: agree A on na, nb
    ";
    expect(body, "attack/2 attack/2");
}

#[test]
fn the_recursive_protocol_of_bull_leaks_a_key_by_xor() {
    let body = "
        roles A, B, C, S
        fresh A: na
        fresh B: nb
        fresh C: nc
        fresh S: kab, kbc
        let xa = (h(sh(A,S), A, B, na), A, B, na)
        let xb = (h(sh(B,S), B, C, nb, xa), B, C, nb, xa)
        let xc = (h(sh(C,S), C, S, nc, xb), C, S, nc, xb)
        let ta = (kab ^ h(na, sh(A,S)), senc((A,B,na), kab))
        let tb = (kab ^ h(nb, sh(B,S)), kbc ^ h(nb, sh(B,S)), senc((B,A,nb), kab), senc((B,C,nb), kbc))
        A -> B: xa
        B -> C: xb
        C -> S: xc
        S -> C: ta, tb, kbc ^ h(nc, sh(C,S)), senc((C,B,nc), kbc)
        C -> B: ta, tb
        B -> A: ta
        claim A: secret kab
    ";
    expect(body, "attack/3");
}

#[test]
fn three_passes_with_xor_hide_nothing() {
    let body = "
        roles A, B
        fresh A: m, ka
        fresh B: kb
        A -> B: m ^ ka
        B -> A: m ^ ka ^ kb
        A -> B: m ^ kb
        claim A: secret m
        claim B: secret m
    ";
    expect(body, "attack/1 attack/1");
}

#[test]
fn a_tag_of_lee_asano_and_kim_can_be_replayed_with_a_shifted_nonce() {
    let body = "
        roles R, T
        fresh R: r0
        fresh T: r1
        let k = sh(R,T)
        R -> T: r0
        T -> R: r1, h(r0 ^ r1 ^ k)
        R -> T: h(h(r0 ^ r1 ^ k) ^ k ^ r0)
        claim R: agree T on r0
        claim T: agree R on r1
        claim R: secret k
    ";
    expect(body, "attack/2 safe safe");
}

#[test]
fn in_5g_aka_a_masked_counter_passes_through_the_serving_network() {
    let body = "
        roles U, N, H
        fresh H: r, sqn
        function f1/3, f2/2, f3/2, f5/2
        let k = sh(U, H)
        let autn = (sqn ^ f5(k, r), f1(k, sqn, r))
        let ks = h(f3(k, r), N, sqn ^ f5(k, r))
        let res = h(f2(k, r), N, r)
        U -> N: aenc(U, pk(H))
        N -> H: senc((aenc(U, pk(H)), N), sh(N, H))
        H -> N: senc((r, autn, h(r, res), ks, U), sh(N, H))
        N -> U: r, autn
        U -> N: res
        N -> H: senc((res, U), sh(N, H))
        N -> U: mac(ks, 1)
        claim U: secret ks
        claim H: secret sqn
        claim N: agree U on ks
    ";
    expect(body, "safe safe safe");
    expect(&format!("{body}\nleak U: f5(k, r)"), "safe attack/3 safe");
}
