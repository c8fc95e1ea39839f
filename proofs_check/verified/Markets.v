(** The tests of an instance and of an allocation, and how the dense sums of Statements.v run over their lists. *)

From Verified Require Export Holdings Claims.

Definition check_sign place key x := require Qle_bool 0 x else Rejected "{} {!r}: {} is negative" [place; key] [x].

Lemma sign_ok place key x : check_sign place key x = Ok tt -> 0 <= x.
Proof. rewrite <- real_0. now intros E%require_ok%le_true. Qed.

Definition no_choice : id * configuration := ("", []).

Lemma lookup_has {A} (P : A -> Prop) d l key : P d -> (forall e, In e l -> P (snd e)) -> P (lookup d l key).
Proof. intros D L. rewrite lookup_eq. now destruct (search_cases d l key) as [E%L | [_ ->]]. Qed.

Lemma sum_over {A} (d : A) l g h :
  (forall i, i ∈ [length l] -> h i = g (item d l i)) -> sum (length l) h = add_up g l.
Proof. intro E. rewrite <- (sum_items g d). now apply sum_eq. Qed.

Lemma sum_under {A} (d : A) l g h :
  (forall i, i ∈ [length l] -> h i <= g (item d l i)) -> sum (length l) h <= add_up g l.
Proof. intro E. rewrite <- (sum_items g d). now apply sum_le. Qed.

(** What a batch sends: to which vertex, at what price, and how much. [share] is applied once for each arrival. *)
Definition shipments (share : id -> id -> Q) (b : list (id * arrival)) : list (id * (Q * Q)) :=
  flat (fun a => let s := share (fst a) in flat (fun c =>
    let x := s (fst c) in
    if Qeq_bool x 0 then [] else mapped (fun e => (fst e, (offer_price (snd e), offer_amount (snd e) * x)%Q)) (snd c))
    (choices (snd a))) b.
Definition share_in (z : allocation) := let table := lookup [] z in fun a => lookup 0%Q (table a).

(** What a configuration gains, if a unit sent to v at the price p gains [rate v p]. *)
Definition choice_worth (rate : id -> Q -> Q) : configuration -> Q :=
  tally (fun e => offer_amount (snd e) * rate (fst e) (offer_price (snd e)))%Q.
Definition real_worth (rate : id -> R -> R) : configuration -> R :=
  add_up (fun e => offer_amount (snd e) * rate (fst e) (offer_price (snd e))).

Lemma part_flat {A B} v (g : A -> R) (h : B -> list (id * A)) l :
  part v g (flat h l) = add_up (fun a => part v g (h a)) l.
Proof. apply add_up_flat. Qed.

Section Market.
  Variable M : market.
  Notation I := (instance_of M).
  Notation K := (stages I).
  Notation arrives a := (In a (concat (batches M))).

  Definition everyone := flat (fun b => b) (batches M).

  Definition check_market :=
    let known := listed (keys (capacities M)) in
    require (0 <? count_of (batches M))%Z else Rejected "stages: expected at least one" [] [] ;;
    check_distinct "offline" (capacities M) ;;
    every (capacities M) (fun v => check_sign "the capacity of" (fst v) (snd v)) ;;
    check_distinct "stages" everyone ;;
    every everyone (fun '(i, a) =>
      let place := ("arrival '" ++ i ++ "'")%string in
      check_distinct place (choices a) ;;
      every (choices a) (fun c => check_some_of place (snd c) known ;; every (snd c) (fun e =>
        check_sign "a price of" i (offer_price (snd e)) ;; check_sign "an amount of" i (offer_amount (snd e))))).

  Definition check_capacities place z :=
    let sent := group (shipments (share_in z) everyone) in
    every (capacities M) (fun '(v, n) =>
      let load := tally snd (get [] sent v) in
      require Qle_bool load n else Rejected "{}: vertex {!r} exceeds its capacity of {} by {}" [place; v]
        [n; sub load n]).

  Definition check_allocation place (z : allocation) :=
    let table := lookup [] z in
    check_some_of place z (listed (keys everyone)) ;;
    every everyone (fun '(i, a) =>
      let l := table i in let s := lookup 0%Q l in
      let used := tally (fun c => s (fst c)) (choices a) in
      check_some_of (place ++ " of '" ++ i ++ "'") l (listed (keys (choices a))) ;;
      every l (fun e => check_sign (place ++ " of") i (snd e)) ;;
      require Qle_bool used (copies a)
      else Rejected "{}: arrival {!r} exceeds its count of {} by {}" [place; i] [copies a; sub used (copies a)]) ;;
    if of_matching M then check_capacities place z else Ok tt.

  Record proper : Prop := {
    named : well_named M;
    some_stage : (1 <= K)%nat;
    room : forall v, 0 <= lookup 0%Q (capacities M) v;
    signs : forall a c e, arrives a -> In c (choices (snd a)) -> In e (snd c) ->
      0 <= offer_price (snd e) /\ 0 <= offer_amount (snd e) }.

  Lemma everyone_eq : everyone = concat (batches M).
  Proof. unfold everyone. now rewrite flat_eq, flat_map_concat_map, map_id. Qed.

  Lemma market_ok : check_market = Ok tt -> proper.
  Proof.
    unfold check_market. rewrite everyone_eq, count_eq.
    intros [S%require_ok [D%distinct_ok [C [D'%distinct_ok A]%then_ok]%then_ok]%then_ok]%then_ok. split.
    - do 2 (split; [assumption |]). intros [i a] [N%distinct_ok E]%(every_ok _ _ A)%then_ok. split; [assumption |].
      now intros c [X%some_of_ok _]%(every_ok _ _ E)%then_ok.
    - apply Z.ltb_lt in S. simpl. lia.
    - intro. apply (lookup_has (fun x : Q => 0 <= x)); [reals; lra |]. now intros e E%(every_ok _ _ C)%sign_ok.
    - intros [i a] c e [_ E]%(every_ok _ _ A)%then_ok [_ F]%(every_ok _ _ E)%then_ok.
      now intros [P%sign_ok A'%sign_ok]%(every_ok _ _ F)%then_ok.
  Qed.

  Lemma batch_arrives k a : k ∈ [K] -> In a (batch_at M k) -> arrives a.
  Proof. intros. apply in_concat. exists (batch_at M k). split; [now apply item_in | assumption]. Qed.

  Lemma arrival_arrives k i : k ∈ [K] -> i ∈ [arrivals I k] -> arrives (arrival_at M k i).
  Proof. intros. now apply (batch_arrives k), item_in. Qed.

  Lemma choice_in k i c : c ∈ [configurations I k i] -> In (choice_at M k i c) (choices (snd (arrival_at M k i))).
  Proof. apply item_in. Qed.

  Lemma sum_vertices g : ∑ j ∈ [offline I], g (vertex M j) = add_up g (map fst (capacities M)).
  Proof. rewrite add_up_map. exact (sum_items (fun v => g (fst v)) _ _). Qed.

  Hypothesis Proper : proper.

  Lemma choice_named k i c : k ∈ [K] -> i ∈ [arrivals I k] -> c ∈ [configurations I k i] ->
    some_of (snd (choice_at M k i c)) (capacities M).
  Proof. intros. apply (proj2 (proj2 (named Proper)) (arrival_at M k i)); auto using arrival_arrives, choice_in. Qed.

  Lemma proper_valid : valid I.
  Proof.
    split; [apply Proper |]. split; [intros; apply Proper |]. intros k Rk i Ri c Rc j _.
    apply (lookup_has (fun o => 0 <= offer_price o /\ 0 <= offer_amount o)); [cbn [no_offer offer_price offer_amount];
      reals; lra |].
    intro. apply (signs Proper (arrival_at M k i)); auto using arrival_arrives, choice_in.
  Qed.

  Lemma offer_level a c e : arrives a -> In c (choices (snd a)) -> In e (snd c) -> is_level I (offer_price (snd e)).
  Proof.
    intros A C E. split; [now apply (signs Proper a c e) | right].
    destruct (proj2 (proj2 (proj2 (named Proper)) a A) c C) as [D Known].
    apply in_concat in A as (b & (k & Rk & <-)%(in_item []) & A).
    apply (in_item nobody) in A as (i & Ri & <-).
    apply (in_item no_choice) in C as (n & Rn & <-).
    pose proof (Known _ (in_map fst _ _ E)) as (v & Name & (j & Rj & <-)%(in_item ("", 0%Q)))%in_map_iff.
    rewrite <- (search_found no_offer _ e D E), <- lookup_eq, <- Name. exact (price_is_level I k Rk i Ri n Rn j Rj).
  Qed.

  Lemma gain_worth g rate k i c : k ∈ [K] -> i ∈ [arrivals I k] -> c ∈ [configurations I k i] ->
    (forall j p, j ∈ [offline I] -> g j p = rate (vertex M j) p) ->
    ∑ j ∈ [offline I], amount I k i c j * g j (price I k i c j) = real_worth rate (snd (choice_at M k i c)).
  Proof.
    intros Rk Ri Rc G. destruct (choice_named k i c Rk Ri Rc) as [D Known]. unfold real_worth.
    rewrite <- (add_up_parts _ (fun v o =>
      offer_amount o * rate v (offer_price o)) _ (proj1 (named Proper)) Known).
    rewrite <- sum_vertices. apply sum_eq; intros. rewrite G, (part_lookup _ _ no_offer); try easy.
    cbn [no_offer offer_amount]. reals. ring.
  Qed.

  Lemma shipped z g k j : k ∈ [K] ->
    batch_sum I k (fun i c => amount I k i c j * shares_of M z k i c * g (price I k i c j)) =
    part (vertex M j) (fun e : Q * Q => snd e * g (fst e)) (shipments (share_in z) (batch_at M k)).
  Proof.
    intro Rk. unfold shipments. rewrite part_flat. apply (sum_over nobody); intros i Ri. cbv zeta. rewrite part_flat.
    apply (sum_over no_choice); intros c Rc. set (x := share_in z _ _). change (shares_of M z k i c) with (Q2R x).
    destruct (eq_spec x 0) as [-> | _]; [reals; unfold part; simpl; ring |].
    unfold part. rewrite mapped_eq, add_up_map. symmetry.
    etransitivity; [| apply f_equal2; [apply Q2R_mult | reflexivity]].
    apply (part_lookup _ (fun o => (offer_amount o * x)%Q * g (offer_price o)) no_offer).
    - now apply (choice_named k i c).
    - cbn [no_offer offer_amount]. reals. ring.
  Qed.

  Lemma capacities_ok place z j : check_capacities place z = Ok tt -> j ∈ [offline I] ->
    ∑ k ∈ [K], batch_sum I k (fun i c => amount I k i c j * shares_of M z k i c) <= capacity I j.
  Proof.
    intros C V%(item_in ("", 0%Q)). pose proof (every_ok _ _ C _ V) as Fits. cbv beta in Fits.
    pose proof (search_found 0%Q _ _ (proj1 (named Proper)) V) as N. rewrite <- lookup_eq in N.
    rewrite (surjective_pairing (item _ _ _)), <- N in Fits. apply require_ok, le_true in Fits.
    eapply Rle_trans; [| exact Fits]. rewrite tally_eq, part_group. unfold shipments, everyone.
    rewrite part_flat, add_up_flat. apply (sum_under []); intros k Rk. rewrite <- part_flat.
    rewrite (batch_eq _ _ _ (fun i c => amount I k i c j * shares_of M z k i c * 1)) by (intros; ring).
    rewrite (shipped z (fun _ => 1)) by assumption. apply add_up_le; intros e _. unfold vertex. destruct (_ =? _); lra.
  Qed.

  Lemma allocation_ok place z : check_allocation place z = Ok tt ->
    allowed M z /\ forall a c, arrives a -> 0 <= share_in z (fst a) c.
  Proof.
    unfold check_allocation. rewrite everyone_eq. intros [S%some_of_ok [A C]%then_ok]%then_ok.
    assert (Each : forall a, arrives a -> some_of (lookup [] z (fst a)) (choices (snd a)) /\
      (forall c, 0 <= share_in z (fst a) c) /\
      tally (fun c => share_in z (fst a) (fst c)) (choices (snd a)) <= copies (snd a)).
    { intros [i a] [N%some_of_ok [P B%require_ok%le_true]%then_ok]%(every_ok _ _ A)%then_ok.
      split; [assumption |]. split; [| assumption]. intro. apply (lookup_has (fun x : Q => 0 <= x)); [reals; lra |].
      now intros e E%(every_ok _ _ P)%sign_ok. }
    split; [| intros; now apply Each]. split; [assumption |]. split; [apply Each |]. split.
    - intros k Rk i Ri. destruct (Each _ (arrival_arrives k i Rk Ri)) as (_ & P & B). split; [intros; apply P |].
      rewrite tally_eq, <- (sum_items _ no_choice) in B. exact B.
    - intros Yes j. rewrite Yes in C. now apply (capacities_ok place).
  Qed.
End Market.
