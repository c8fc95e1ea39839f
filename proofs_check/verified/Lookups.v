(** Lists that need no stack, and tables keyed by id. Each quick function comes with its plain meaning. *)

Require Export String Ascii ZArith QArith Qminmax.
Require FMapAVL OrderedTypeEx.
Require Import Lia SetoidList.
From KStage Require Export Sums.
Global Open Scope string_scope.
Global Open Scope list_scope.
Global Open Scope R_scope.

Notation id := string (only parsing).

Definition flat {A B} (g : A -> list B) l := rev' (fold_left (fun r x => rev_append (g x) r) l []).
Definition mapped {A B} (g : A -> B) l := rev' (fold_left (fun r x => g x :: r) l []).
Definition count_of {A} (l : list A) := fold_left (fun n _ => Z.succ n) l 0%Z.

Lemma count_eq {A} (l : list A) : count_of l = Z.of_nat (length l).
Proof. unfold count_of. induction l using rev_ind; [easy |]. rewrite fold_left_app, app_length. simpl. lia. Qed.

Lemma rev'_rev {A} (l : list A) : rev' l = rev l.
Proof. symmetry. apply rev_alt. Qed.

Lemma flat_eq {A B} (g : A -> list B) l : flat g l = flat_map g l.
Proof.
  unfold flat. rewrite rev'_rev. change (flat_map g l) with (rev [] ++ flat_map g l). generalize (@nil B).
  induction l; intro r; simpl; [now rewrite app_nil_r |].
  now rewrite IHl, rev_append_rev, rev_app_distr, rev_involutive, app_assoc.
Qed.

Lemma mapped_eq {A B} (g : A -> B) l : mapped g l = map g l.
Proof. exact (flat_eq (fun x => [g x]) l). Qed.

(** * Joining neighbours, as a binary counter carries, so that the result has logarithmic depth. *)

Section Balanced.
  Context {A B : Type} (leaf : B -> A) (join : A -> A -> A).

  Fixpoint carry x stack :=
    match stack with [] => [Some x] | None :: r => Some x :: r | Some y :: r => None :: carry (join y x) r end.
  Definition balanced l last :=
    fold_left (fun x top => match top with Some y => join y x | None => x end)
              (fold_left (fun stack b => carry (leaf b) stack) l []) last.

  Variable R : list B -> A -> Prop.
  Hypotheses (Leaf : forall b, R [b] (leaf b)) (Join : forall l m x y, R l x -> R m y -> R (l ++ m) (join x y)).

  Inductive stacked : list B -> list (option A) -> Prop :=
  | bottom : stacked [] []
  | skipped l s : stacked l s -> stacked l (None :: s)
  | pushed l s m x : stacked l s -> R m x -> stacked (l ++ m) (Some x :: s).

  Lemma carry_stacked l s : stacked l s -> forall m x, R m x -> stacked (l ++ m) (carry x s).
  Proof. induction 1; intros; cbn [carry]; rewrite <- ?app_assoc; constructor; auto using stacked. Qed.

  Lemma balanced_keeps l m last : R m last -> R (l ++ m) (balanced l last).
  Proof.
    unfold balanced. assert (S : stacked l (fold_left (fun stack b => carry (leaf b) stack) l [])).
    { induction l using rev_ind; [constructor |]. rewrite fold_left_app. now apply carry_stacked. }
    revert m last. induction S; intros; simpl; rewrite <- ?app_assoc; auto.
  Qed.
End Balanced.

(** * Tables *)

Module Tree := FMapAVL.Make OrderedTypeEx.String_as_OT.

Section Tables.
  Context {A : Type}.
  Implicit Types (l : list (id * A)) (t : Tree.t A) (d : A) (key : id).

  Definition keys l := mapped fst l.
  Definition get d t key := match Tree.find key t with Some x => x | None => d end.
  Definition put_all l t := fold_left (fun t e => Tree.add (fst e) (snd e) t) (rev' l) t.
  Definition lookup d l := get d (put_all l (Tree.empty A)).
  Definition domain t := keys (Tree.elements t).

  Fixpoint search d l key := match l with [] => d | e :: r => if key =? fst e then snd e else search d r key end.

  Lemma keys_eq l : keys l = map fst l.
  Proof. apply mapped_eq. Qed.

  Lemma find_add t k x key : Tree.find key (Tree.add k x t) = if key =? k then Some x else Tree.find key t.
  Proof.
    destruct (String.eqb_spec key k) as [-> | N]; [now apply Tree.find_1, Tree.add_1 |].
    destruct (Tree.find key t) eqn:E; [apply Tree.find_1, Tree.add_2, Tree.find_2; auto |].
    destruct (Tree.find key (Tree.add k x t)) eqn:F; [| reflexivity].
    apply Tree.find_2, Tree.add_3, Tree.find_1 in F; [congruence | auto].
  Qed.

  Lemma get_add d t k x key : get d (Tree.add k x t) key = if key =? k then x else get d t key.
  Proof. unfold get. rewrite find_add. now destruct (key =? k). Qed.

  Lemma get_put_all d l t key : get d (put_all l t) key = search (get d t key) l key.
  Proof.
    unfold put_all. rewrite rev'_rev. induction l; [reflexivity |]. cbn [rev search].
    rewrite fold_left_app. cbn [fold_left]. now rewrite get_add, <- IHl.
  Qed.

  Lemma lookup_eq d l key : lookup d l key = search d l key.
  Proof. apply get_put_all. Qed.

  Lemma search_cases d l key : In (key, search d l key) l \/ ~ In key (map fst l) /\ search d l key = d.
  Proof. induction l as [| [k x] l]; simpl; [tauto |]. destruct (String.eqb_spec key k) as [-> | N]; intuition. Qed.

  Lemma search_found d l e : NoDup (map fst l) -> In e l -> search d l (fst e) = snd e.
  Proof.
    induction l as [| a l]; simpl; [tauto |]. intros [New N]%NoDup_cons_iff [-> | E]; [now rewrite String.eqb_refl |].
    destruct (String.eqb_spec (fst e) (fst a)) as [Same |]; auto. destruct New. rewrite <- Same. now apply in_map.
  Qed.

  Definition table_by (g : id -> A) names := mapped (fun k => (k, g k)) names.

  Lemma search_tabulate d g names key :
    search d (table_by g names) key = if in_dec string_dec key names then g key else d.
  Proof.
    unfold table_by. rewrite mapped_eq. destruct (in_dec _ _ _) as [E | E]; induction names as [| k r]; simpl in *;
      try destruct (String.eqb_spec key k) as [-> | N]; intuition congruence.
  Qed.

  Lemma domain_distinct t : NoDup (domain t).
  Proof.
    unfold domain. rewrite keys_eq. induction (Tree.elements_3w t) as [| e l New]; constructor; auto.
    intros (x & E & X)%in_map_iff. apply New, InA_alt. now exists x.
  Qed.

  Lemma in_domain t key : In key (domain t) <-> Tree.find key t <> None.
  Proof.
    unfold domain. rewrite keys_eq, in_map_iff. split.
    - intros ([k x] & <- & E). erewrite Tree.find_1; [discriminate |]. apply Tree.elements_2, InA_alt.
      now exists (k, x).
    - destruct (Tree.find key t) eqn:E; [| easy]. apply Tree.find_2, Tree.elements_1, InA_alt in E as (e & [E _] & X).
      now exists e.
  Qed.
End Tables.

Definition listed names := lookup false (table_by (fun _ => true) names).

Lemma listed_in names key : listed names key = true -> In key names.
Proof. unfold listed. rewrite lookup_eq, search_tabulate. now destruct (in_dec _ _ _). Qed.

(** [g], with its values at [names] worked out once. *)
Definition memo {A} (g : id -> A) names :=
  let known := lookup None (table_by (fun k => Some (g k)) names) in
  fun key => match known key with Some x => x | None => g key end.

Lemma memo_eq {A} (g : id -> A) names key : memo g names key = g key.
Proof. unfold memo. rewrite lookup_eq, search_tabulate. now destruct (in_dec _ _ _). Qed.

Fixpoint repeated names seen : option id :=
  match names with [] => None | k :: r => if get false seen k then Some k else repeated r (Tree.add k true seen) end.

Lemma none_repeated names : forall seen, repeated names seen = None ->
  NoDup names /\ forall k, In k names -> get false seen k = false.
Proof.
  induction names as [| k r IH]; simpl; intro seen; [now split; [constructor |] |].
  destruct (get false seen k) eqn:E; [easy |]. intros [N New]%IH. split.
  - constructor; auto. intros X%New. now rewrite get_add, String.eqb_refl in X.
  - intros x [<- | X%New]; auto. rewrite get_add in X. now destruct (x =? k).
Qed.

(** Each id with all its values. *)
Definition group {A} (l : list (id * A)) :=
  fold_left (fun t e => Tree.add (fst e) (snd e :: get [] t (fst e)) t) l (Tree.empty _).

Lemma group_snoc {A} (l : list (id * A)) e :
  group (l ++ [e]) = Tree.add (fst e) (snd e :: get [] (group l) (fst e)) (group l).
Proof. apply fold_left_app. Qed.

Lemma in_group {A} (l : list (id * A)) key x : In x (get [] (group l) key) -> In (key, x) l.
Proof.
  induction l as [| [k y] l IH] using rev_ind; [easy |]. rewrite group_snoc, get_add, in_app_iff. simpl.
  destruct (String.eqb_spec key k) as [-> |]; [intros [-> |] |]; auto.
Qed.

Lemma group_domain {A} (l : list (id * A)) key : In key (domain (group l)) -> In key (map fst l).
Proof.
  rewrite in_domain. induction l as [| e l IH] using rev_ind; [easy |].
  rewrite group_snoc, find_add, map_app, in_app_iff.
  destruct (String.eqb_spec key (fst e)); simpl; auto.
Qed.
